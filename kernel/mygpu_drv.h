/* SPDX-License-Identifier: MIT */
/* The driver's objects, and what its files ask of each other. */
#ifndef MYGPU_DRV_H
#define MYGPU_DRV_H

#include <linux/kref.h>
#include <linux/miscdevice.h>
#include <linux/sizes.h>
#include <linux/xarray.h>

#include <drm/drm_file.h>
#include <drm/drm_gem.h>
#include <drm/drm_mm.h>
#include <drm/gpu_scheduler.h>

#include "mygpu_compat.h"
#include "mygpu_drm.h"

#define MYGPU_VA_START		BIT_ULL(32)
#define MYGPU_VA_END		BIT_ULL(47)
#define MYGPU_MAX_SPARSE_SIZE	BIT_ULL(44)
#define MYGPU_MAX_MAPPINGS	60000
#define MYGPU_MAX_QUEUES	4096
/* The first revision of the device that knows sparse buffers. */
#define MYGPU_SPARSE_REVISION	2

struct mygpu_device {
	struct drm_device *drm;
	struct drm_gpu_scheduler sched;
	struct miscdevice node;
	wait_queue_head_t accept_wait;

	/*
	 * Guards the rest, and all that is marked "device lock" below. Nothing
	 * is allocated under it, so that fences can be signalled under it.
	 */
	spinlock_t lock;
	pid_t daemon_pid;		/* zero while its node is not open */
	struct mygpu_device_info info;	/* all zero until the daemon attaches */
	struct mygpu_job *running;	/* the device runs one job at a time */
	struct list_head clients;
	u64 last_client_id;
};

/* An open file, with its address space. Queues and rings keep it alive. */
struct mygpu_client {
	struct kref ref;
	struct mygpu_device *mdev;
	u64 id;
	struct xarray queues;
	wait_queue_head_t ring_wait;

	/* Device lock. */
	struct list_head link;
	bool closed;
	struct mygpu_ring *ring;
	struct drm_mm mappings;
	u32 mapping_count;
	u64 mapped_bytes;
	struct list_head to_map;	/* mappings that the ring has not told of */
	struct list_head to_unmap;	/* those it told of, which have gone */
	u64 busy_ns;
};

/* A worker's hold on a client. Device lock. */
struct mygpu_ring {
	struct mygpu_client *client;
	struct pid *worker;
	bool has_run;
};

struct mygpu_queue {
	struct kref ref;
	struct mygpu_client *client;
	struct drm_sched_entity entity;
	struct drm_gem_object *progress;
	struct page *progress_page;
	u64 fence_context;

	struct mutex submit_lock;	/* orders jobs, and guards @submitted */
	u64 submitted;

	/* Device lock. */
	u64 ended;
	enum drm_mygpu_reset reset;
	struct drm_mygpu_fault fault;
};

struct mygpu_job {
	struct drm_sched_job base;
	struct mygpu_queue *queue;
	struct dma_fence *done;		/* the device's fence */
	u64 stream;
	struct drm_mygpu_page_bind *binds;
	u32 bind_count;
	u32 binds_taken;		/* by the present worker; device lock */
	u64 started_ns;			/* zero until a worker takes it; device lock */
};

/* mygpu_drv.c */
void mygpu_client_put(struct mygpu_client *client);

/* mygpu_gem.c */
u64 mygpu_max_buffer_size(void);
struct drm_gem_object *mygpu_gem_create_object(struct drm_device *drm, size_t size);
int mygpu_gem_create_ioctl(struct drm_device *drm, void *data, struct drm_file *file);
int mygpu_gem_mmap_offset_ioctl(struct drm_device *drm, void *data, struct drm_file *file);
int mygpu_gem_userptr_ioctl(struct drm_device *drm, void *data, struct drm_file *file);
struct drm_gem_object *mygpu_gem_import(struct drm_device *drm, struct dma_buf *dma_buf);
int mygpu_gem_map_file(struct drm_gem_object *obj, pgoff_t first_page, struct vm_area_struct *vma);

static inline bool mygpu_gem_is_imported(const struct drm_gem_object *obj)
{
	return !obj->filp;
}

/* mygpu_sparse.c */
u64 mygpu_max_sparse_size(struct mygpu_device *mdev);
struct drm_gem_object *mygpu_sparse_create(struct drm_device *drm, u64 size);
bool mygpu_gem_is_sparse(const struct drm_gem_object *obj);
u64 mygpu_sparse_mmap_offset(u32 handle);
int mygpu_mmap(struct file *filp, struct vm_area_struct *vma);
int mygpu_sparse_share_zeros(struct vm_area_struct *vma, u64 size);

/* mygpu_vm.c */
void mygpu_vm_init(struct mygpu_client *client);
void mygpu_vm_fini(struct mygpu_client *client);
int mygpu_vm_bind_ioctl(struct drm_device *drm, void *data, struct drm_file *file);
bool mygpu_vm_next_change(struct mygpu_client *client, bool maps, struct mygpu_command *command);
bool mygpu_vm_is_sparse(struct mygpu_client *client, u64 address, u64 size);
void mygpu_vm_forget_worker(struct mygpu_client *client);
int mygpu_vm_mmap(struct mygpu_ring *ring, struct vm_area_struct *vma);

/* mygpu_queue.c */
struct mygpu_queue *mygpu_queue_get(struct mygpu_client *client, u32 id);
void mygpu_queue_put(struct mygpu_queue *queue);
void mygpu_queue_count_job(struct mygpu_queue *queue);
int mygpu_queue_create_ioctl(struct drm_device *drm, void *data, struct drm_file *file);
int mygpu_queue_destroy_ioctl(struct drm_device *drm, void *data, struct drm_file *file);
int mygpu_queue_status_ioctl(struct drm_device *drm, void *data, struct drm_file *file);

/* mygpu_submit.c */
int mygpu_submit_ioctl(struct drm_device *drm, void *data, struct drm_file *file);

/* mygpu_sched.c */
int mygpu_sched_init(struct mygpu_device *mdev);
struct mygpu_job *mygpu_job_create(struct mygpu_queue *queue, u64 stream);
void mygpu_job_arm(struct mygpu_job *job);
void mygpu_job_destroy(struct mygpu_job *job);
struct mygpu_job *mygpu_running_job_of(struct mygpu_client *client);
void mygpu_end_running_job(struct mygpu_device *mdev, const struct drm_mygpu_fault *fault);
void mygpu_reset_client(struct mygpu_client *client, enum drm_mygpu_fault_kind cause);

/* mygpu_device.c */
int mygpu_device_register(struct mygpu_device *mdev);
void mygpu_ring_revoke(struct mygpu_client *client);

#endif
