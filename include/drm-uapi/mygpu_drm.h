/* SPDX-License-Identifier: MIT */
/*
 * The interface between mygpu's user-space driver and the system. The kernel
 * module and the embedded transport both serve it.
 *
 * Structures only grow at their ends, and a new field is announced by a new
 * flag. Padding and unknown flags must be zero, or the call fails with EINVAL.
 * An unknown handle gives ENOENT.
 */
#ifndef _MYGPU_DRM_H_
#define _MYGPU_DRM_H_

#include "drm.h"

#if defined(__cplusplus)
extern "C" {
#endif

#define DRM_MYGPU_GET_PARAM		0x00
#define DRM_MYGPU_GEM_CREATE		0x01
#define DRM_MYGPU_GEM_MMAP_OFFSET	0x02
#define DRM_MYGPU_VM_BIND		0x03
#define DRM_MYGPU_QUEUE_CREATE		0x04
#define DRM_MYGPU_QUEUE_DESTROY		0x05
#define DRM_MYGPU_QUEUE_STATUS		0x06
#define DRM_MYGPU_SUBMIT		0x07
#define DRM_MYGPU_GEM_USERPTR		0x08

#define DRM_IOCTL_MYGPU(nr, type) \
	DRM_IOWR(DRM_COMMAND_BASE + DRM_MYGPU_##nr, struct drm_mygpu_##type)

#define DRM_IOCTL_MYGPU_GET_PARAM	DRM_IOCTL_MYGPU(GET_PARAM, get_param)
#define DRM_IOCTL_MYGPU_GEM_CREATE	DRM_IOCTL_MYGPU(GEM_CREATE, gem_create)
#define DRM_IOCTL_MYGPU_GEM_MMAP_OFFSET	DRM_IOCTL_MYGPU(GEM_MMAP_OFFSET, gem_mmap_offset)
#define DRM_IOCTL_MYGPU_VM_BIND		DRM_IOCTL_MYGPU(VM_BIND, vm_bind)
#define DRM_IOCTL_MYGPU_QUEUE_CREATE	DRM_IOCTL_MYGPU(QUEUE_CREATE, queue_create)
#define DRM_IOCTL_MYGPU_QUEUE_DESTROY	DRM_IOCTL_MYGPU(QUEUE_DESTROY, queue_destroy)
#define DRM_IOCTL_MYGPU_QUEUE_STATUS	DRM_IOCTL_MYGPU(QUEUE_STATUS, queue_status)
#define DRM_IOCTL_MYGPU_SUBMIT		DRM_IOCTL_MYGPU(SUBMIT, submit)
#define DRM_IOCTL_MYGPU_GEM_USERPTR	DRM_IOCTL_MYGPU(GEM_USERPTR, gem_userptr)

/* Sizes, offsets and GPU addresses of buffers are multiples of this. */
#define DRM_MYGPU_PAGE_SIZE		4096

/* Sparse buffers are committed in pages of this size. */
#define DRM_MYGPU_SPARSE_PAGE_SIZE	65536

/* The most elements that a struct drm_mygpu_array may have. */
#define DRM_MYGPU_MAX_ARRAY_COUNT	4096

/**
 * struct drm_mygpu_array - An array of structures that may grow
 * @pointer: The first element.
 * @count: The number of elements.
 * @stride: Bytes from one to the next: at least the structure's first size,
 *	and at most a page. Bytes that the driver does not know must be zero.
 */
struct drm_mygpu_array {
	__u64 pointer;
	__u32 count;
	__u32 stride;
};

/**
 * enum drm_mygpu_param - What DRM_IOCTL_MYGPU_GET_PARAM can read
 * @DRM_MYGPU_PARAM_REVISION: The revision of packets and instructions.
 * @DRM_MYGPU_PARAM_CORES: The number of cores.
 * @DRM_MYGPU_PARAM_VECTOR_PATH: An enum drm_mygpu_vector_path.
 * @DRM_MYGPU_PARAM_MAX_BUFFER_SIZE: The largest buffer, in bytes.
 * @DRM_MYGPU_PARAM_VA_START: The lowest GPU address that can be bound.
 * @DRM_MYGPU_PARAM_VA_END: One more than the highest.
 * @DRM_MYGPU_PARAM_TIMESTAMP: The GPU's clock, in nanoseconds.
 * @DRM_MYGPU_PARAM_MAX_SPARSE_SIZE: The largest sparse buffer, in bytes, or zero
 *	if the device has none.
 * @DRM_MYGPU_PARAM_USERPTR: One if DRM_IOCTL_MYGPU_GEM_USERPTR works, or zero.
 */
enum drm_mygpu_param {
	DRM_MYGPU_PARAM_REVISION = 0,
	DRM_MYGPU_PARAM_CORES = 1,
	DRM_MYGPU_PARAM_VECTOR_PATH = 2,
	DRM_MYGPU_PARAM_MAX_BUFFER_SIZE = 3,
	DRM_MYGPU_PARAM_VA_START = 4,
	DRM_MYGPU_PARAM_VA_END = 5,
	DRM_MYGPU_PARAM_TIMESTAMP = 6,
	DRM_MYGPU_PARAM_MAX_SPARSE_SIZE = 7,
	DRM_MYGPU_PARAM_USERPTR = 8,
};

enum drm_mygpu_vector_path {
	DRM_MYGPU_VECTOR_PATH_PORTABLE = 0,
	DRM_MYGPU_VECTOR_PATH_AVX2 = 1,
	DRM_MYGPU_VECTOR_PATH_AVX512 = 2,
	DRM_MYGPU_VECTOR_PATH_NEON = 3,
};

/**
 * struct drm_mygpu_get_param - Read a property of the GPU
 * @param: An enum drm_mygpu_param.
 * @pad: Zero.
 * @value: Returned.
 *
 * Fails with ENODEV while there is no device behind the driver.
 */
struct drm_mygpu_get_param {
	__u32 param;
	__u32 pad;
	__u64 value;
};

/*
 * A sparse buffer is made of whole sparse pages, which start uncommitted. To the
 * GPU such a page is zeros, drops what is written to it, and takes no memory.
 * The buffer cannot be exported. It is mapped whole and writable, at an address
 * that is a multiple of the sparse page size.
 *
 * The CPU should keep to its committed pages: the others may take memory if it
 * reads them, and must not be written. It can read which those are in the
 * residency table, which follows the pages in the same mmap(), and has a byte for
 * each: one if it is committed, and else zero.
 */
#define DRM_MYGPU_GEM_SPARSE		0x1

/* The size of a sparse buffer together with its residency table. */
static inline __u64 drm_mygpu_size_with_residency(__u64 size)
{
	const __u64 table = size / DRM_MYGPU_SPARSE_PAGE_SIZE;

	return size + (table + DRM_MYGPU_PAGE_SIZE - 1) / DRM_MYGPU_PAGE_SIZE * DRM_MYGPU_PAGE_SIZE;
}

/**
 * struct drm_mygpu_gem_create - Create a buffer full of zeros
 * @size: In bytes; whole pages.
 * @flags: DRM_MYGPU_GEM_*.
 * @handle: Returned.
 *
 * A page takes memory only once it has been touched.
 */
struct drm_mygpu_gem_create {
	__u64 size;
	__u32 flags;
	__u32 handle;
};

/**
 * struct drm_mygpu_gem_userptr - Create a buffer out of the caller's own memory
 * @pointer: The start of a page.
 * @size: In bytes; whole pages.
 * @flags: Zero.
 * @handle: Returned.
 *
 * The memory must stay mapped until the last job that uses it has ended. Fails
 * with EFAULT if it is not mapped now, and with EOPNOTSUPP on a render node.
 */
struct drm_mygpu_gem_userptr {
	__u64 pointer;
	__u64 size;
	__u32 flags;
	__u32 handle;
};

/**
 * struct drm_mygpu_gem_mmap_offset - Prepare to map a buffer for the CPU
 * @handle: The buffer.
 * @flags: Zero.
 * @offset: Returned, for mmap(). The mapping is cached and coherent.
 */
struct drm_mygpu_gem_mmap_offset {
	__u32 handle;
	__u32 flags;
	__u64 offset;
};

/**
 * enum drm_mygpu_bind_op - Changes to an address space
 * @DRM_MYGPU_BIND_OP_MAP: Fails with EEXIST if any of the range is in use.
 * @DRM_MYGPU_BIND_OP_UNMAP: The range must be exactly one mapping, or the
 *	call fails with ENOENT. Handle, offset and flags must be zero.
 */
enum drm_mygpu_bind_op {
	DRM_MYGPU_BIND_OP_MAP = 0,
	DRM_MYGPU_BIND_OP_UNMAP = 1,
};

#define DRM_MYGPU_BIND_READ_ONLY	0x1

/**
 * struct drm_mygpu_vm_bind - Change the open file's GPU address space
 * @op: An enum drm_mygpu_bind_op.
 * @flags: DRM_MYGPU_BIND_*.
 * @handle: The buffer. A mapping keeps it alive.
 * @pad: Zero.
 * @offset: Into the buffer.
 * @address: The GPU address.
 * @size: In bytes; not zero.
 *
 * A job sees each mapping that lasts from its submission to its end. It may or
 * may not see the others.
 */
struct drm_mygpu_vm_bind {
	__u32 op;
	__u32 flags;
	__u32 handle;
	__u32 pad;
	__u64 offset;
	__u64 address;
	__u64 size;
};

/**
 * struct drm_mygpu_queue_create - Create a queue, whose jobs run in order
 * @flags: Zero.
 * @progress_handle: A buffer that was not imported, or zero. As each job ends,
 *	and before its fence signals, the number of the queue's jobs that have
 *	ended is stored in the buffer's first 64 bits.
 * @queue: Returned.
 * @pad: Zero.
 */
struct drm_mygpu_queue_create {
	__u32 flags;
	__u32 progress_handle;
	__u32 queue;
	__u32 pad;
};

/**
 * struct drm_mygpu_queue_destroy - Destroy a queue
 * @queue: The queue. Its jobs still run, unless the file is closed first.
 * @pad: Zero.
 */
struct drm_mygpu_queue_destroy {
	__u32 queue;
	__u32 pad;
};

/**
 * enum drm_mygpu_reset - Whether a queue still runs jobs
 * @DRM_MYGPU_RESET_NONE: It does.
 * @DRM_MYGPU_RESET_GUILTY: One of its jobs faulted or hung.
 * @DRM_MYGPU_RESET_INNOCENT: It lost a job through no fault of its own.
 *
 * After a reset the queue takes jobs, and ends them without running them.
 */
enum drm_mygpu_reset {
	DRM_MYGPU_RESET_NONE = 0,
	DRM_MYGPU_RESET_GUILTY = 1,
	DRM_MYGPU_RESET_INNOCENT = 2,
};

enum drm_mygpu_fault_kind {
	DRM_MYGPU_FAULT_NONE = 0,
	DRM_MYGPU_FAULT_BAD_ADDRESS = 1,
	DRM_MYGPU_FAULT_BAD_PACKET = 2,
	DRM_MYGPU_FAULT_BAD_DESCRIPTOR = 3,
	DRM_MYGPU_FAULT_BAD_SHADER = 4,
	DRM_MYGPU_FAULT_TIMEOUT = 5,
	DRM_MYGPU_FAULT_OUT_OF_MEMORY = 6,
	DRM_MYGPU_FAULT_DEVICE_LOST = 7,
};

/**
 * struct drm_mygpu_fault - Why a job was given up
 * @kind: An enum drm_mygpu_fault_kind.
 * @pad: Zero.
 * @address: The GPU address at fault, or zero.
 * @packet: The packet's address, or zero.
 * @shader: The shader's address, or zero.
 */
struct drm_mygpu_fault {
	__u32 kind;
	__u32 pad;
	__u64 address;
	__u64 packet;
	__u64 shader;
};

/**
 * struct drm_mygpu_queue_status - Read a queue's reset status
 * @queue: The queue.
 * @reset: Returned: an enum drm_mygpu_reset.
 * @fault: Returned: the cause of the reset.
 */
struct drm_mygpu_queue_status {
	__u32 queue;
	__u32 reset;
	struct drm_mygpu_fault fault;
};

/**
 * struct drm_mygpu_sync - A fence in a syncobj
 * @handle: The syncobj.
 * @flags: Zero.
 * @point: On its timeline, or zero for a binary syncobj.
 */
struct drm_mygpu_sync {
	__u32 handle;
	__u32 flags;
	__u64 point;
};

#define DRM_MYGPU_BUFFER_WRITE		0x1

/**
 * struct drm_mygpu_buffer_use - A buffer that is synchronised implicitly
 * @handle: The buffer.
 * @flags: DRM_MYGPU_BUFFER_*. A reader waits for earlier writers, and a writer
 *	for all earlier users.
 */
struct drm_mygpu_buffer_use {
	__u32 handle;
	__u32 flags;
};

/**
 * enum drm_mygpu_page_op - Changes to the pages of a sparse mapping
 * @DRM_MYGPU_PAGE_OP_COMMIT: Binds them to memory of their own, which is zeros.
 *	Those that are committed already keep their contents.
 * @DRM_MYGPU_PAGE_OP_UNCOMMIT: Unbinds them, and frees their memory.
 */
enum drm_mygpu_page_op {
	DRM_MYGPU_PAGE_OP_COMMIT = 0,
	DRM_MYGPU_PAGE_OP_UNCOMMIT = 1,
};

/**
 * struct drm_mygpu_page_bind - Bind or unbind a part of a sparse mapping
 * @op: An enum drm_mygpu_page_op.
 * @flags: Zero.
 * @address: The GPU address of a sparse page.
 * @size: In bytes; whole sparse pages, and not zero. They must all lie in one
 *	sparse mapping, or the call fails with ENOENT.
 *
 * An operation that binds pages to another buffer's memory would append that
 * buffer's handle and an offset.
 */
struct drm_mygpu_page_bind {
	__u32 op;
	__u32 flags;
	__u64 address;
	__u64 size;
};

/*
 * The caller has nothing to do until the job ends. The call may block until
 * then, and may lend the caller's thread to the device.
 */
#define DRM_MYGPU_SUBMIT_MAY_BLOCK	0x1
/* The structure has the field for page binds. */
#define DRM_MYGPU_SUBMIT_BINDS		0x2

/**
 * struct drm_mygpu_submit - Add a job to a queue
 * @queue: The queue.
 * @flags: DRM_MYGPU_SUBMIT_*.
 * @stream: The GPU address of the first packet; a multiple of 4. A job with
 *	page binds may have zero, for no stream.
 * @waits: struct drm_mygpu_sync: fences that signal before the job starts.
 *	Each must exist already.
 * @signals: struct drm_mygpu_sync: where the job's fence is put. It signals
 *	when the job ends, however it ends.
 * @buffers: struct drm_mygpu_buffer_use. Only shared buffers need be listed.
 * @binds: struct drm_mygpu_page_bind, if the flags say so. They take effect in
 *	order as the job starts, and before its stream. A job of another queue
 *	that uses the same pages must be ordered with this one by fences.
 *
 * A call that fails changes nothing.
 */
struct drm_mygpu_submit {
	__u32 queue;
	__u32 flags;
	__u64 stream;
	struct drm_mygpu_array waits;
	struct drm_mygpu_array signals;
	struct drm_mygpu_array buffers;
	struct drm_mygpu_array binds;
};

/*
 * The other side of the kernel driver: /dev/mygpu-device, which only root may
 * open, and only once. Whoever holds it plays the hardware. For each address
 * space that has work it is given a ring, a descriptor from which commands are
 * read and through which that address space's buffers, and no others, can be
 * mapped: mmap() takes a whole mapping, with its GPU address as the offset.
 * Unless the buffer is another driver's, it also takes one page more, which can
 * be read. Where it does not, it fails with ENOENT. A sparse mapping is
 * mapped together with its residency table, which the device keeps up to date.
 *
 * The process that reads a ring is killed when its client closes the render
 * node, or its job times out.
 */
#define MYGPU_DEVICE_PATH	"/dev/mygpu-device"

/* Announces the device. It is there until the node is closed. */
#define MYGPU_DEVICE_ATTACH	_IOW(DRM_IOCTL_BASE, 0xf0, struct mygpu_device_info)
/* Waits until an address space needs a ring, and returns one. */
#define MYGPU_DEVICE_ACCEPT	_IO(DRM_IOCTL_BASE, 0xf1)
/* Waits for a ring's next command. */
#define MYGPU_RING_NEXT		_IOR(DRM_IOCTL_BASE, 0xf2, struct mygpu_command)
/* Ends the job that MYGPU_COMMAND_RUN began. */
#define MYGPU_RING_DONE		_IOW(DRM_IOCTL_BASE, 0xf3, struct drm_mygpu_fault)

/**
 * struct mygpu_device_info - The values of the parameters of the same names
 * @revision: Not zero.
 * @cores: Not zero.
 * @vector_path: An enum drm_mygpu_vector_path.
 * @pad: Zero.
 */
struct mygpu_device_info {
	__u32 revision;
	__u32 cores;
	__u32 vector_path;
	__u32 pad;
};

enum mygpu_command_op {
	MYGPU_COMMAND_MAP = 0,
	MYGPU_COMMAND_UNMAP = 1,
	MYGPU_COMMAND_RUN = 2,
	MYGPU_COMMAND_MAP_SPARSE = 3,
	MYGPU_COMMAND_COMMIT = 4,
	MYGPU_COMMAND_UNCOMMIT = 5,
};

/**
 * struct mygpu_command - What the device must do next
 * @op: An enum mygpu_command_op. A device of revision 1 gets only the first three.
 * @flags: A mapping's DRM_MYGPU_BIND_*, or DRM_MYGPU_SUBMIT_BINDS for a job
 *	that had page binds.
 * @address: Of the mapping, of the pages, or of the job's stream.
 * @size: Of the mapping or the pages. If a mapping has gone by the time of
 *	mmap(), that fails with ENOENT, and a command to unmap it follows.
 */
struct mygpu_command {
	__u32 op;
	__u32 flags;
	__u64 address;
	__u64 size;
};

#if defined(__cplusplus)
}
#endif

#endif /* _MYGPU_DRM_H_ */
