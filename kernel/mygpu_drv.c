// SPDX-License-Identifier: MIT
/* The module, its DRM device, and the life of an open file. */

#include <linux/dma-mapping.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>

#include <drm/drm_debugfs.h>
#include <drm/drm_drv.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_prime.h>

#include "mygpu_drv.h"

static struct mygpu_device mygpu;
static struct platform_device *mygpu_platform_device;

static void mygpu_client_release(struct kref *ref)
{
	struct mygpu_client *client = container_of(ref, struct mygpu_client, ref);

	spin_lock(&client->mdev->lock);
	list_del(&client->link);
	spin_unlock(&client->mdev->lock);
	kfree(client);
}

void mygpu_client_put(struct mygpu_client *client)
{
	kref_put(&client->ref, mygpu_client_release);
}

static int mygpu_open(struct drm_device *drm, struct drm_file *file)
{
	struct mygpu_device *mdev = drm->dev_private;
	struct mygpu_client *client;

	client = kzalloc(sizeof(*client), GFP_KERNEL_ACCOUNT);
	if (!client)
		return -ENOMEM;

	kref_init(&client->ref);
	client->mdev = mdev;
	xa_init_flags(&client->queues, XA_FLAGS_ALLOC1);
	init_waitqueue_head(&client->ring_wait);
	mygpu_vm_init(client);

	spin_lock(&mdev->lock);
	client->id = ++mdev->last_client_id;
	list_add_tail(&client->link, &mdev->clients);
	spin_unlock(&mdev->lock);

	file->driver_priv = client;
	return 0;
}

/* It waits for nothing: jobs that are still queued end, unrun, in their turn. */
static void mygpu_postclose(struct drm_device *drm, struct drm_file *file)
{
	struct mygpu_client *client = file->driver_priv;
	struct mygpu_queue *queue;
	unsigned long id;

	spin_lock(&client->mdev->lock);
	client->closed = true;
	mygpu_reset_client(client, DRM_MYGPU_FAULT_DEVICE_LOST);
	spin_unlock(&client->mdev->lock);

	xa_for_each(&client->queues, id, queue)
		mygpu_queue_put(queue);
	xa_destroy(&client->queues);
	mygpu_vm_fini(client);
	mygpu_client_put(client);
}

static int mygpu_get_param_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct mygpu_device *mdev = drm->dev_private;
	struct drm_mygpu_get_param *args = data;
	struct mygpu_device_info info;

	if (args->pad)
		return -EINVAL;

	spin_lock(&mdev->lock);
	info = mdev->info;
	spin_unlock(&mdev->lock);
	if (!info.revision)
		return -ENODEV;

	switch (args->param) {
	case DRM_MYGPU_PARAM_REVISION:
		args->value = info.revision;
		return 0;
	case DRM_MYGPU_PARAM_CORES:
		args->value = info.cores;
		return 0;
	case DRM_MYGPU_PARAM_VECTOR_PATH:
		args->value = info.vector_path;
		return 0;
	case DRM_MYGPU_PARAM_MAX_BUFFER_SIZE:
		args->value = mygpu_max_buffer_size();
		return 0;
	case DRM_MYGPU_PARAM_MAX_SPARSE_SIZE:
		args->value = mygpu_max_sparse_size(mdev);
		return 0;
	case DRM_MYGPU_PARAM_USERPTR:
		args->value = 0;
		return 0;
	case DRM_MYGPU_PARAM_VA_START:
		args->value = MYGPU_VA_START;
		return 0;
	case DRM_MYGPU_PARAM_VA_END:
		args->value = MYGPU_VA_END;
		return 0;
	case DRM_MYGPU_PARAM_TIMESTAMP:
		args->value = ktime_get_ns();
		return 0;
	default:
		return -EINVAL;
	}
}

static void mygpu_show_fdinfo(struct seq_file *m, struct file *filp)
{
	struct drm_file *file = filp->private_data;
	struct mygpu_client *client = file->driver_priv;
	u64 busy_ns, mapped_bytes;

	spin_lock(&client->mdev->lock);
	busy_ns = client->busy_ns;
	mapped_bytes = client->mapped_bytes;
	spin_unlock(&client->mdev->lock);

	seq_puts(m, "drm-driver:\tmygpu\n");
	seq_printf(m, "drm-client-id:\t%llu\n", client->id);
	seq_printf(m, "drm-engine-gpu:\t%llu ns\n", busy_ns);
	seq_printf(m, "drm-total-memory:\t%llu KiB\n", mapped_bytes / SZ_1K);
}

static int mygpu_show_state(struct seq_file *m, void *unused)
{
	struct drm_info_node *node = m->private;
	struct mygpu_device *mdev = node->minor->dev->dev_private;
	struct mygpu_client *client;

	spin_lock(&mdev->lock);
	seq_printf(m, "daemon %d\n", mdev->daemon_pid);
	list_for_each_entry(client, &mdev->clients, link) {
		seq_printf(m, "client %llu worker %d mappings %u bytes %llu busy_ns %llu%s%s\n",
			   client->id, client->ring ? pid_nr(client->ring->worker) : 0,
			   client->mapping_count, client->mapped_bytes, client->busy_ns,
			   mygpu_running_job_of(client) ? " running" : "",
			   client->closed ? " closed" : "");
	}
	spin_unlock(&mdev->lock);
	return 0;
}

static void mygpu_debugfs_init(struct drm_minor *minor)
{
	static const struct drm_info_list files[] = { { "mygpu", mygpu_show_state } };

	drm_debugfs_create_files(files, ARRAY_SIZE(files), minor->debugfs_root, minor);
}

static const struct drm_ioctl_desc mygpu_ioctls[] = {
	DRM_IOCTL_DEF_DRV(MYGPU_GET_PARAM, mygpu_get_param_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_GEM_CREATE, mygpu_gem_create_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_GEM_MMAP_OFFSET, mygpu_gem_mmap_offset_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_VM_BIND, mygpu_vm_bind_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_QUEUE_CREATE, mygpu_queue_create_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_QUEUE_DESTROY, mygpu_queue_destroy_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_QUEUE_STATUS, mygpu_queue_status_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_SUBMIT, mygpu_submit_ioctl, DRM_RENDER_ALLOW),
	DRM_IOCTL_DEF_DRV(MYGPU_GEM_USERPTR, mygpu_gem_userptr_ioctl, DRM_RENDER_ALLOW),
};

/* These are DRM_GEM_FOPS, but for mmap. */
static const struct file_operations mygpu_fops = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = drm_release,
	.unlocked_ioctl = drm_ioctl,
	.compat_ioctl = drm_compat_ioctl,
	.poll = drm_poll,
	.read = drm_read,
	.llseek = noop_llseek,
	.mmap = mygpu_mmap,
#ifdef FOP_UNSIGNED_OFFSET
	.fop_flags = FOP_UNSIGNED_OFFSET,
#endif
	.show_fdinfo = mygpu_show_fdinfo,
};

static const struct drm_driver mygpu_driver = {
	.driver_features = DRIVER_RENDER | DRIVER_GEM | DRIVER_SYNCOBJ | DRIVER_SYNCOBJ_TIMELINE,
	.open = mygpu_open,
	.postclose = mygpu_postclose,
	.debugfs_init = mygpu_debugfs_init,
	.ioctls = mygpu_ioctls,
	.num_ioctls = ARRAY_SIZE(mygpu_ioctls),
	.fops = &mygpu_fops,
	.gem_create_object = mygpu_gem_create_object,
	.dumb_create = drm_gem_shmem_dumb_create,
	.gem_prime_import = mygpu_gem_import,
#ifdef MYGPU_DRIVER_HAS_PRIME_HOOKS
	.prime_handle_to_fd = drm_gem_prime_handle_to_fd,
	.prime_fd_to_handle = drm_gem_prime_fd_to_handle,
#endif
#ifdef MYGPU_DRIVER_HAS_PRIME_MMAP
	.gem_prime_mmap = drm_gem_prime_mmap,
#endif
	.name = "mygpu",
	.desc = "A GPU on the host's vector units",
#ifdef MYGPU_DRIVER_HAS_DATE
	.date = "0",
#endif
	.major = 1,
	.minor = 0,
};

static int __init mygpu_init(void)
{
	const struct platform_device_info info = {
		.name = "mygpu",
		.id = PLATFORM_DEVID_NONE,
		.dma_mask = DMA_BIT_MASK(64),
	};
	int ret;

	BUILD_BUG_ON(PAGE_SIZE > DRM_MYGPU_SPARSE_PAGE_SIZE);
	spin_lock_init(&mygpu.lock);
	init_waitqueue_head(&mygpu.accept_wait);
	INIT_LIST_HEAD(&mygpu.clients);

	mygpu_platform_device = platform_device_register_full(&info);
	if (IS_ERR(mygpu_platform_device))
		return PTR_ERR(mygpu_platform_device);

	mygpu.drm = drm_dev_alloc(&mygpu_driver, &mygpu_platform_device->dev);
	ret = PTR_ERR_OR_ZERO(mygpu.drm);
	if (ret)
		goto err_platform;
	mygpu.drm->dev_private = &mygpu;

	ret = mygpu_sched_init(&mygpu);
	if (ret)
		goto err_drm;
	ret = mygpu_device_register(&mygpu);
	if (ret)
		goto err_sched;
	ret = drm_dev_register(mygpu.drm, 0);
	if (ret)
		goto err_node;
	return 0;

err_node:
	misc_deregister(&mygpu.node);
err_sched:
	drm_sched_fini(&mygpu.sched);
err_drm:
	drm_dev_put(mygpu.drm);
err_platform:
	platform_device_unregister(mygpu_platform_device);
	return ret;
}
module_init(mygpu_init);

/* Files, dma-bufs and fences all hold the module, so none is left by now. */
static void __exit mygpu_exit(void)
{
	drm_dev_unregister(mygpu.drm);
	misc_deregister(&mygpu.node);
	drm_sched_fini(&mygpu.sched);
	/* The last fence may have let go of the module from an RCU callback. */
	rcu_barrier();
	WARN_ON(!list_empty(&mygpu.clients));
	drm_dev_put(mygpu.drm);
	platform_device_unregister(mygpu_platform_device);
}
module_exit(mygpu_exit);

MODULE_DESCRIPTION("A render node for mygpu, a GPU that runs on the CPU");
MODULE_LICENSE("Dual MIT/GPL");
#ifdef MYGPU_NAMESPACE_IS_A_WORD
MODULE_IMPORT_NS(DMA_BUF);
#else
MODULE_IMPORT_NS("DMA_BUF");
#endif
