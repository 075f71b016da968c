// SPDX-License-Identifier: MIT
/*
 * One use of each interface that differs between kernels. Stable kernels take
 * such changes too, so a version number says nothing. Kbuild compiles each part
 * alone, and mygpu_compat.h acts on those that compiled. None of this is linked.
 */

#ifdef PROBE_SCHED_INIT_TAKES_STRUCT
#include <drm/gpu_scheduler.h>
static inline int probe(const struct drm_sched_init_args *args)
{
	return drm_sched_init(NULL, args) + sizeof(*args);
}
#endif

#ifdef PROBE_SCHED_INIT_STRUCT_HAS_RQS
#include <drm/gpu_scheduler.h>
static_assert(sizeof_field(struct drm_sched_init_args, num_rqs));
#endif

#ifdef PROBE_SCHED_INIT_TAKES_WORKQUEUE
#include <drm/gpu_scheduler.h>
static inline int probe(void)
{
	return drm_sched_init(NULL, NULL, NULL, 1, 1, 0, 0, NULL, NULL, "", NULL);
}
#endif

#ifdef PROBE_JOB_INIT_TAKES_CREDITS
#include <drm/gpu_scheduler.h>
static inline int probe(void)
{
	return drm_sched_job_init(NULL, NULL, 1, NULL);
}
#endif

#ifdef PROBE_JOB_INIT_TAKES_CLIENT_ID
#include <drm/gpu_scheduler.h>
static inline int probe(void)
{
	return drm_sched_job_init(NULL, NULL, 1, NULL, 1);
}
#endif

#ifdef PROBE_SCHED_START_TAKES_BOOL
#include <drm/gpu_scheduler.h>
static_assert(__same_type(&drm_sched_start, void (*)(struct drm_gpu_scheduler *, bool)));
#endif

#ifdef PROBE_SCHED_START_TAKES_ERROR
#include <drm/gpu_scheduler.h>
static_assert(__same_type(&drm_sched_start, void (*)(struct drm_gpu_scheduler *, int)));
#endif

#ifdef PROBE_HAS_SCHED_STAT_RESET
#include <drm/gpu_scheduler.h>
static_assert(sizeof(DRM_GPU_SCHED_STAT_RESET));
#endif

#ifdef PROBE_HAS_FENCE_INIT64
#include <linux/dma-fence.h>
static_assert(sizeof(typeof(dma_fence_init64) *));
#endif

#ifdef PROBE_HAS_VFS_MMAP
#include <linux/fs.h>
static_assert(sizeof(typeof(vfs_mmap) *));
#endif

#ifdef PROBE_HAS_VM_FLAGS_HELPERS
#include <linux/mm.h>
static_assert(sizeof(typeof(vm_flags_clear) *));
#endif

#ifdef PROBE_DRIVER_HAS_DATE
#include <drm/drm_drv.h>
static_assert(sizeof_field(struct drm_driver, date));
#endif

#ifdef PROBE_DRIVER_HAS_PRIME_HOOKS
#include <drm/drm_drv.h>
#include <drm/drm_prime.h>
static_assert(sizeof(typeof(drm_gem_prime_handle_to_fd) *) +
	      sizeof(typeof(drm_gem_prime_fd_to_handle) *) +
	      sizeof_field(struct drm_driver, prime_handle_to_fd));
#endif

#ifdef PROBE_DRIVER_HAS_PRIME_MMAP
#include <drm/drm_drv.h>
static_assert(sizeof_field(struct drm_driver, gem_prime_mmap));
#endif

#ifdef PROBE_NAMESPACE_IS_A_WORD
#include <linux/module.h>
MODULE_IMPORT_NS(DMA_BUF);
#endif
