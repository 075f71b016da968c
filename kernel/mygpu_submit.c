// SPDX-License-Identifier: MIT
/* The submit ioctl. All that can fail is done before the job is armed. */

#include <linux/dma-fence-chain.h>
#include <linux/dma-resv.h>
#include <linux/uaccess.h>

#include <drm/drm_syncobj.h>

#include "mygpu_drv.h"

struct mygpu_signal {
	struct drm_syncobj *syncobj;
	struct dma_fence_chain *chain;	/* for a timeline point */
	u64 point;
};

struct mygpu_submission {
	struct drm_file *file;
	struct mygpu_job *job;
	struct mygpu_signal *signals;
	u32 signal_count;
	struct drm_gem_object **buffers;	/* no two share a reservation */
	bool *written;
	u32 buffer_count;
};

static int mygpu_check_array(const struct drm_mygpu_array *array, size_t size)
{
	if (array->count && (array->count > DRM_MYGPU_MAX_ARRAY_COUNT || array->stride < size ||
			     array->stride > DRM_MYGPU_PAGE_SIZE))
		return -EINVAL;
	return 0;
}

static int mygpu_read_element(void *element, size_t size, const struct drm_mygpu_array *array,
			      u32 index)
{
	return copy_struct_from_user(element, size,
				     u64_to_user_ptr(array->pointer + (u64)index * array->stride),
				     array->stride);
}

static int mygpu_read_sync(struct drm_mygpu_sync *sync, const struct drm_mygpu_array *array,
			   u32 index)
{
	int ret = mygpu_read_element(sync, sizeof(*sync), array, index);

	return ret ?: sync->flags ? -EINVAL : 0;
}

static int mygpu_add_waits(struct mygpu_submission *sub, const struct drm_mygpu_array *array)
{
	struct drm_mygpu_sync sync;
	struct dma_fence *fence;
	int ret = 0;
	u32 i;

	for (i = 0; i < array->count && !ret; i++) {
		ret = mygpu_read_sync(&sync, array, i);
		if (!ret)
			ret = drm_syncobj_find_fence(sub->file, sync.handle, sync.point, 0, &fence);
		if (!ret)
			ret = drm_sched_job_add_dependency(&sub->job->base, fence);
	}
	return ret;
}

static int mygpu_find_signals(struct mygpu_submission *sub, const struct drm_mygpu_array *array)
{
	struct drm_mygpu_sync sync;
	struct mygpu_signal *signal;
	int ret;

	sub->signals = kvcalloc(array->count, sizeof(*sub->signals), GFP_KERNEL_ACCOUNT);
	if (!sub->signals)
		return -ENOMEM;

	while (sub->signal_count < array->count) {
		ret = mygpu_read_sync(&sync, array, sub->signal_count);
		if (ret)
			return ret;
		signal = &sub->signals[sub->signal_count];
		signal->syncobj = drm_syncobj_find(sub->file, sync.handle);
		if (!signal->syncobj)
			return -ENOENT;
		sub->signal_count++;
		signal->point = sync.point;
		if (sync.point) {
			signal->chain = dma_fence_chain_alloc();
			if (!signal->chain)
				return -ENOMEM;
		}
	}
	return 0;
}

static int mygpu_find_buffers(struct mygpu_submission *sub, const struct drm_mygpu_array *array)
{
	struct drm_mygpu_buffer_use use;
	struct drm_gem_object *obj;
	u32 i, place;
	int ret;

	sub->buffers = kvcalloc(array->count, sizeof(*sub->buffers), GFP_KERNEL_ACCOUNT);
	sub->written = kvcalloc(array->count, sizeof(*sub->written), GFP_KERNEL_ACCOUNT);
	if (!sub->buffers || !sub->written)
		return -ENOMEM;

	for (i = 0; i < array->count; i++) {
		ret = mygpu_read_element(&use, sizeof(use), array, i);
		if (ret)
			return ret;
		if (use.flags & ~DRM_MYGPU_BUFFER_WRITE)
			return -EINVAL;
		obj = drm_gem_object_lookup(sub->file, use.handle);
		if (!obj)
			return -ENOENT;

		for (place = 0; place < sub->buffer_count; place++) {
			if (sub->buffers[place]->resv == obj->resv)
				break;
		}
		if (place == sub->buffer_count)
			sub->buffers[sub->buffer_count++] = obj;
		else
			drm_gem_object_put(obj);
		sub->written[place] |= use.flags & DRM_MYGPU_BUFFER_WRITE;
	}
	return 0;
}

static int mygpu_read_binds(struct mygpu_job *job, const struct drm_mygpu_array *array)
{
	struct drm_mygpu_page_bind *bind;
	int ret = mygpu_check_array(array, sizeof(*bind));

	if (ret)
		return ret;
	job->binds = kvcalloc(array->count, sizeof(*bind), GFP_KERNEL_ACCOUNT);
	if (!job->binds)
		return -ENOMEM;

	for (; job->bind_count < array->count; job->bind_count++) {
		bind = &job->binds[job->bind_count];
		ret = mygpu_read_element(bind, sizeof(*bind), array, job->bind_count);
		if (ret)
			return ret;
		if (bind->op > DRM_MYGPU_PAGE_OP_UNCOMMIT || bind->flags || !bind->size ||
		    !IS_ALIGNED(bind->address | bind->size, DRM_MYGPU_SPARSE_PAGE_SIZE))
			return -EINVAL;
		if (!mygpu_vm_is_sparse(job->queue->client, bind->address, bind->size))
			return -ENOENT;
	}
	return 0;
}

static void mygpu_publish_fence(struct mygpu_submission *sub, struct dma_fence *fence)
{
	struct mygpu_signal *signal;
	u32 i;

	for (i = 0; i < sub->buffer_count; i++)
		dma_resv_add_fence(sub->buffers[i]->resv, fence,
				   sub->written[i] ? DMA_RESV_USAGE_WRITE : DMA_RESV_USAGE_READ);

	for (i = 0; i < sub->signal_count; i++) {
		signal = &sub->signals[i];
		if (signal->chain)
			drm_syncobj_add_point(signal->syncobj, signal->chain, fence, signal->point);
		else
			drm_syncobj_replace_fence(signal->syncobj, fence);
		signal->chain = NULL;
	}
}

/* On success the job is the scheduler's. */
static int mygpu_push_job(struct mygpu_submission *sub)
{
	struct mygpu_queue *queue = sub->job->queue;
	struct ww_acquire_ctx ticket;
	int ret;
	u32 i;

	ret = drm_gem_lock_reservations(sub->buffers, sub->buffer_count, &ticket);
	if (ret)
		return ret;

	for (i = 0; i < sub->buffer_count && !ret; i++) {
		ret = dma_resv_reserve_fences(sub->buffers[i]->resv, 1);
		if (!ret)
			ret = drm_sched_job_add_implicit_dependencies(&sub->job->base,
								      sub->buffers[i],
								      sub->written[i]);
	}
	if (!ret) {
		mutex_lock(&queue->submit_lock);
		mygpu_job_arm(sub->job);
		mygpu_publish_fence(sub, &sub->job->base.s_fence->finished);
		drm_sched_entity_push_job(&sub->job->base);
		mutex_unlock(&queue->submit_lock);
	}
	drm_gem_unlock_reservations(sub->buffers, sub->buffer_count, &ticket);
	return ret;
}

static void mygpu_submission_fini(struct mygpu_submission *sub)
{
	u32 i;

	for (i = 0; i < sub->signal_count; i++) {
		dma_fence_chain_free(sub->signals[i].chain);
		drm_syncobj_put(sub->signals[i].syncobj);
	}
	for (i = 0; i < sub->buffer_count; i++)
		drm_gem_object_put(sub->buffers[i]);
	kvfree(sub->signals);
	kvfree(sub->buffers);
	kvfree(sub->written);
}

int mygpu_submit_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct mygpu_submission sub = { .file = file };
	struct drm_mygpu_submit *args = data;
	struct mygpu_queue *queue;
	int ret;

	if ((args->flags & ~(DRM_MYGPU_SUBMIT_MAY_BLOCK | DRM_MYGPU_SUBMIT_BINDS)) ||
	    !IS_ALIGNED(args->stream, 4) ||
	    mygpu_check_array(&args->waits, sizeof(struct drm_mygpu_sync)) ||
	    mygpu_check_array(&args->signals, sizeof(struct drm_mygpu_sync)) ||
	    mygpu_check_array(&args->buffers, sizeof(struct drm_mygpu_buffer_use)))
		return -EINVAL;

	queue = mygpu_queue_get(file->driver_priv, args->queue);
	if (!queue)
		return -ENOENT;
	sub.job = mygpu_job_create(queue, args->stream);
	ret = PTR_ERR_OR_ZERO(sub.job);
	if (ret)
		goto out_put;

	ret = mygpu_find_buffers(&sub, &args->buffers);
	if (!ret)
		ret = mygpu_add_waits(&sub, &args->waits);
	if (!ret && (args->flags & DRM_MYGPU_SUBMIT_BINDS))
		ret = mygpu_read_binds(sub.job, &args->binds);
	if (!ret)
		ret = mygpu_find_signals(&sub, &args->signals);
	if (!ret)
		ret = mygpu_push_job(&sub);
	if (ret)
		mygpu_job_destroy(sub.job);
	mygpu_submission_fini(&sub);
out_put:
	mygpu_queue_put(queue);
	return ret;
}
