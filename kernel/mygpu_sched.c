// SPDX-License-Identifier: MIT
/* A job's life under drm_sched: handed to the device, then ended by it or by a reset. */

#include <linux/module.h>
#include <linux/smp.h>

#include <drm/drm_device.h>
#include <drm/drm_print.h>

#include "mygpu_drv.h"

static unsigned int timeout_ms = 60000;
module_param(timeout_ms, uint, 0644);
MODULE_PARM_DESC(timeout_ms, "How long one job may hold the device (default: 60000)");

struct mygpu_fence {
	struct dma_fence base;
	spinlock_t lock; /* the fence's own, as it may outlive all else */
};

static const char *mygpu_fence_name(struct dma_fence *fence)
{
	return "mygpu";
}

static void mygpu_fence_release(struct dma_fence *fence)
{
	dma_fence_free(fence);
	module_put(THIS_MODULE);
}

static const struct dma_fence_ops mygpu_fence_ops = {
#ifndef MYGPU_HAS_FENCE_INIT64
	.use_64bit_seqno = true,
#endif
	.get_driver_name = mygpu_fence_name,
	.get_timeline_name = mygpu_fence_name,
	.release = mygpu_fence_release,
};

static struct mygpu_job *to_mygpu_job(struct drm_sched_job *base)
{
	return container_of(base, struct mygpu_job, base);
}

struct mygpu_job *mygpu_job_create(struct mygpu_queue *queue, u64 stream)
{
	struct mygpu_fence *fence = kzalloc(sizeof(*fence), GFP_KERNEL_ACCOUNT);
	struct mygpu_job *job = kzalloc(sizeof(*job), GFP_KERNEL_ACCOUNT);
	int ret = -ENOMEM;

	if (job && fence)
		ret = mygpu_compat_job_init(&job->base, &queue->entity, queue->client,
					    queue->client->id);
	if (ret) {
		kfree(fence);
		kfree(job);
		return ERR_PTR(ret);
	}
	kref_get(&queue->ref);
	job->queue = queue;
	job->done = &fence->base;
	job->stream = stream;
	return job;
}

/* From here the job cannot fail to be submitted. */
void mygpu_job_arm(struct mygpu_job *job)
{
	struct mygpu_fence *fence = container_of(job->done, struct mygpu_fence, base);
	struct mygpu_queue *queue = job->queue;

	lockdep_assert_held(&queue->submit_lock);
	/*
	 * The scheduler's fence holds this one and points into the module, and a
	 * sync file can keep both after every node is closed.
	 */
	__module_get(THIS_MODULE);
	spin_lock_init(&fence->lock);
	dma_fence_init64(&fence->base, &mygpu_fence_ops, &fence->lock, queue->fence_context,
			 ++queue->submitted);
	WRITE_ONCE(queue->client->mdev->sched.timeout, msecs_to_jiffies(READ_ONCE(timeout_ms)));
	drm_sched_job_arm(&job->base);
}

void mygpu_job_destroy(struct mygpu_job *job)
{
	drm_sched_job_cleanup(&job->base);
	mygpu_queue_put(job->queue);
	if (job->done->ops)
		dma_fence_put(job->done);
	else
		kfree(job->done);
	kvfree(job->binds);
	kfree(job);
}

/* The job may be freed before this returns. */
static void mygpu_job_end(struct mygpu_job *job, const struct drm_mygpu_fault *fault)
{
	struct dma_fence *done = dma_fence_get(job->done);
	struct mygpu_queue *queue = job->queue;

	if (job->started_ns)
		queue->client->busy_ns += ktime_get_ns() - job->started_ns;
	if (fault->kind && !queue->reset) {
		queue->fault = *fault;
		queue->reset = fault->kind == DRM_MYGPU_FAULT_DEVICE_LOST ?
			       DRM_MYGPU_RESET_INNOCENT : DRM_MYGPU_RESET_GUILTY;
	}
	if (fault->kind)
		dma_fence_set_error(done, -ECANCELED);
	mygpu_queue_count_job(queue);
	dma_fence_signal(done);
	dma_fence_put(done);
}

struct mygpu_job *mygpu_running_job_of(struct mygpu_client *client)
{
	struct mygpu_job *job = client->mdev->running;

	lockdep_assert_held(&client->mdev->lock);
	return job && job->queue->client == client ? job : NULL;
}

void mygpu_end_running_job(struct mygpu_device *mdev, const struct drm_mygpu_fault *fault)
{
	struct mygpu_job *job = mdev->running;

	lockdep_assert_held(&mdev->lock);
	mdev->running = NULL;
	mygpu_job_end(job, fault);
}

/* Kills the client's worker, and ends the job that it had. */
void mygpu_reset_client(struct mygpu_client *client, enum drm_mygpu_fault_kind cause)
{
	const struct drm_mygpu_fault fault = { .kind = cause };
	struct mygpu_job *job = mygpu_running_job_of(client);

	mygpu_ring_revoke(client);
	if (!job)
		return;
	/*
	 * A killed thread runs on until its CPU next enters the kernel, and it never
	 * returns from there. So once every CPU has taken an interrupt, the worker
	 * can write no more. Waiting for it to exit could take any time, which a
	 * fence must not.
	 */
	if (job->started_ns)
		kick_all_cpus_sync();
	mygpu_end_running_job(client->mdev, &fault);
}

static struct dma_fence *mygpu_run_job(struct drm_sched_job *base)
{
	const struct drm_mygpu_fault lost = { .kind = DRM_MYGPU_FAULT_DEVICE_LOST };
	struct mygpu_job *job = to_mygpu_job(base);
	struct mygpu_client *client = job->queue->client;
	struct dma_fence *done = dma_fence_get(job->done);
	struct mygpu_device *mdev = client->mdev;

	spin_lock(&mdev->lock);
	if (client->closed || job->queue->reset || !mdev->info.revision ||
	    (job->bind_count && !mygpu_max_sparse_size(mdev))) {
		mygpu_job_end(job, &lost);
	} else {
		mdev->running = job;
		wake_up(client->ring ? &client->ring_wait : &mdev->accept_wait);
	}
	spin_unlock(&mdev->lock);
	return done;
}

static enum drm_gpu_sched_stat mygpu_timedout_job(struct drm_sched_job *base)
{
	struct mygpu_job *job = to_mygpu_job(base);
	struct mygpu_device *mdev = job->queue->client->mdev;

	drm_sched_stop(&mdev->sched, base);

	/*
	 * The job may have ended just in time, and another begun. Restarting the
	 * scheduler signals that one's fence too, so it must also be stopped.
	 */
	spin_lock(&mdev->lock);
	if (mdev->running == job) {
		drm_notice(mdev->drm, "a job of client %llu timed out\n", job->queue->client->id);
		mygpu_reset_client(job->queue->client, DRM_MYGPU_FAULT_TIMEOUT);
	} else if (mdev->running) {
		mygpu_reset_client(mdev->running->queue->client, DRM_MYGPU_FAULT_DEVICE_LOST);
	}
	spin_unlock(&mdev->lock);

	mygpu_compat_sched_start(&mdev->sched);
	return DRM_GPU_SCHED_STAT_RESET;
}

static void mygpu_free_job(struct drm_sched_job *base)
{
	mygpu_job_destroy(to_mygpu_job(base));
}

static const struct drm_sched_backend_ops mygpu_sched_ops = {
	.run_job = mygpu_run_job,
	.timedout_job = mygpu_timedout_job,
	.free_job = mygpu_free_job,
};

int mygpu_sched_init(struct mygpu_device *mdev)
{
	return mygpu_compat_sched_init(&mdev->sched, &mygpu_sched_ops, msecs_to_jiffies(timeout_ms),
				       mdev->drm->dev);
}
