/* SPDX-License-Identifier: MIT */
/* The interfaces that differ between kernels, each in one form. See mygpu_probes.c. */
#ifndef MYGPU_COMPAT_H
#define MYGPU_COMPAT_H

#include <linux/dma-fence.h>
#include <linux/fs.h>
#include <linux/mm.h>

#include <drm/gpu_scheduler.h>

#include "mygpu_probed.h"

/* The scheduler hands over one job at a time. */
static inline int mygpu_compat_sched_init(struct drm_gpu_scheduler *sched,
					  const struct drm_sched_backend_ops *ops, long timeout,
					  struct device *dev)
{
#if defined(MYGPU_SCHED_INIT_TAKES_STRUCT)
	const struct drm_sched_init_args args = {
		.ops = ops,
#ifdef MYGPU_SCHED_INIT_STRUCT_HAS_RQS
		.num_rqs = DRM_SCHED_PRIORITY_COUNT,
#endif
		.credit_limit = 1,
		.timeout = timeout,
		.name = "mygpu",
		.dev = dev,
	};

	return drm_sched_init(sched, &args);
#elif defined(MYGPU_SCHED_INIT_TAKES_WORKQUEUE)

	return drm_sched_init(sched, ops, NULL, DRM_SCHED_PRIORITY_COUNT, 1, 0, timeout, NULL, NULL,
			      "mygpu", dev);
#else

	return drm_sched_init(sched, ops, 1, 0, timeout, NULL, NULL, "mygpu", dev);
#endif
}

static inline int mygpu_compat_job_init(struct drm_sched_job *job, struct drm_sched_entity *entity,
					void *owner, u64 client_id)
{
#if defined(MYGPU_JOB_INIT_TAKES_CLIENT_ID)
	return drm_sched_job_init(job, entity, 1, owner, client_id);
#elif defined(MYGPU_JOB_INIT_TAKES_CREDITS)
	return drm_sched_job_init(job, entity, 1, owner);
#else
	return drm_sched_job_init(job, entity, owner);
#endif
}

static inline void mygpu_compat_sched_start(struct drm_gpu_scheduler *sched)
{
#if defined(MYGPU_SCHED_START_TAKES_BOOL)
	drm_sched_start(sched, true);
#elif defined(MYGPU_SCHED_START_TAKES_ERROR)
	drm_sched_start(sched, -ECANCELED);
#else
	drm_sched_start(sched);
#endif
}

#ifndef MYGPU_HAS_SCHED_STAT_RESET
#define DRM_GPU_SCHED_STAT_RESET DRM_GPU_SCHED_STAT_NOMINAL
#endif

/* Without it, the fence's operations say that its numbers have 64 bits. */
#ifndef MYGPU_HAS_FENCE_INIT64
#define dma_fence_init64 dma_fence_init
#endif

#ifndef MYGPU_HAS_VFS_MMAP
#define vfs_mmap call_mmap
#endif

#ifndef MYGPU_HAS_VM_FLAGS_HELPERS
static inline void vm_flags_set(struct vm_area_struct *vma, vm_flags_t flags)
{
	vma->vm_flags |= flags;
}

static inline void vm_flags_clear(struct vm_area_struct *vma, vm_flags_t flags)
{
	vma->vm_flags &= ~flags;
}
#endif

#endif
