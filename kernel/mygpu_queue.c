// SPDX-License-Identifier: MIT
/*
 * Queues. Each job holds its queue, so a scheduler entity is only ever
 * destroyed empty, and every job ends by the one path in mygpu_sched.c.
 */

#include <linux/highmem.h>
#include <linux/shmem_fs.h>

#include "mygpu_drv.h"

static void mygpu_queue_release(struct kref *ref)
{
	struct mygpu_queue *queue = container_of(ref, struct mygpu_queue, ref);

	drm_sched_entity_fini(&queue->entity);
	if (queue->progress_page) {
		set_page_dirty_lock(queue->progress_page);
		put_page(queue->progress_page);
	}
	drm_gem_object_put(queue->progress);
	mutex_destroy(&queue->submit_lock);
	mygpu_client_put(queue->client);
	kfree(queue);
}

struct mygpu_queue *mygpu_queue_get(struct mygpu_client *client, u32 id)
{
	struct mygpu_queue *queue;

	xa_lock(&client->queues);
	queue = xa_load(&client->queues, id);
	if (queue)
		kref_get(&queue->ref);
	xa_unlock(&client->queues);
	return queue;
}

void mygpu_queue_put(struct mygpu_queue *queue)
{
	kref_put(&queue->ref, mygpu_queue_release);
}

void mygpu_queue_count_job(struct mygpu_queue *queue)
{
	u64 *progress;

	lockdep_assert_held(&queue->client->mdev->lock);
	queue->ended++;
	if (!queue->progress_page)
		return;
	progress = kmap_local_page(queue->progress_page);
	/* Pairs with the client's acquiring load, after which it reads the job's results. */
	smp_store_release(progress, queue->ended);
	kunmap_local(progress);
}

static int mygpu_queue_hold_progress(struct mygpu_queue *queue, struct drm_file *file, u32 handle)
{
	struct page *page;

	queue->progress = drm_gem_object_lookup(file, handle);
	if (!queue->progress)
		return -ENOENT;
	if (mygpu_gem_is_imported(queue->progress) || mygpu_gem_is_sparse(queue->progress))
		return -EINVAL;
	page = shmem_read_mapping_page(queue->progress->filp->f_mapping, 0);
	if (IS_ERR(page))
		return PTR_ERR(page);
	queue->progress_page = page;
	return 0;
}

int mygpu_queue_create_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct mygpu_client *client = file->driver_priv;
	struct drm_gpu_scheduler *sched = &client->mdev->sched;
	struct drm_mygpu_queue_create *args = data;
	struct mygpu_queue *queue;
	int ret;

	if (args->flags || args->pad)
		return -EINVAL;

	queue = kzalloc(sizeof(*queue), GFP_KERNEL_ACCOUNT);
	if (!queue)
		return -ENOMEM;
	ret = drm_sched_entity_init(&queue->entity, DRM_SCHED_PRIORITY_NORMAL, &sched, 1, NULL);
	if (ret) {
		kfree(queue);
		return ret;
	}
	kref_init(&queue->ref);
	kref_get(&client->ref);
	queue->client = client;
	queue->fence_context = dma_fence_context_alloc(1);
	mutex_init(&queue->submit_lock);

	if (args->progress_handle)
		ret = mygpu_queue_hold_progress(queue, file, args->progress_handle);
	if (!ret)
		ret = xa_alloc(&client->queues, &args->queue, queue, XA_LIMIT(1, MYGPU_MAX_QUEUES),
			       GFP_KERNEL_ACCOUNT);
	if (ret)
		mygpu_queue_put(queue);
	return ret;
}

int mygpu_queue_destroy_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct mygpu_client *client = file->driver_priv;
	struct drm_mygpu_queue_destroy *args = data;
	struct mygpu_queue *queue;

	if (args->pad)
		return -EINVAL;
	/* Erasing 0 would give that number back to the allocator. */
	queue = args->queue ? xa_erase(&client->queues, args->queue) : NULL;
	if (!queue)
		return -ENOENT;
	mygpu_queue_put(queue);
	return 0;
}

int mygpu_queue_status_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct mygpu_client *client = file->driver_priv;
	struct drm_mygpu_queue_status *args = data;
	struct mygpu_queue *queue;

	queue = mygpu_queue_get(client, args->queue);
	if (!queue)
		return -ENOENT;
	spin_lock(&client->mdev->lock);
	args->reset = queue->reset;
	args->fault = queue->fault;
	spin_unlock(&client->mdev->lock);
	mygpu_queue_put(queue);
	return 0;
}
