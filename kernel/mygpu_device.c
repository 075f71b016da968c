// SPDX-License-Identifier: MIT
/*
 * /dev/mygpu-device and its rings: all that the driver knows of the hardware.
 * A worker runs a client's shaders, so it is trusted no more than that client.
 */

#include <linux/anon_inodes.h>
#include <linux/capability.h>
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "mygpu_drv.h"

/* Cuts the client's ring off, and kills the process that reads it. */
void mygpu_ring_revoke(struct mygpu_client *client)
{
	struct mygpu_job *job = mygpu_running_job_of(client);
	struct mygpu_ring *ring = client->ring;

	lockdep_assert_held(&client->mdev->lock);
	if (!ring)
		return;
	if (ring->worker)
		kill_pid(ring->worker, SIGKILL, 1);
	client->ring = NULL;
	/* It may have died in the middle of a bind. To repeat them all does no harm. */
	if (job)
		job->binds_taken = 0;
	mygpu_vm_forget_worker(client);
	wake_up(&client->ring_wait);
}

static struct mygpu_command mygpu_bind_command(const struct drm_mygpu_page_bind *bind)
{
	return (struct mygpu_command) {
		.op = bind->op == DRM_MYGPU_PAGE_OP_COMMIT ? MYGPU_COMMAND_COMMIT :
							     MYGPU_COMMAND_UNCOMMIT,
		.address = bind->address,
		.size = bind->size,
	};
}

/* False if there is nothing to do yet, and no error either. */
static bool mygpu_ring_take(struct mygpu_ring *ring, struct mygpu_command *command, int *error)
{
	struct mygpu_client *client = ring->client;
	struct mygpu_job *job;
	bool taken = true;

	spin_lock(&client->mdev->lock);
	if (!ring->worker)
		ring->worker = get_pid(task_tgid(current));
	job = mygpu_running_job_of(client);

	if (client->ring != ring) {
		*error = -ENODEV;
	} else if (job && job->started_ns) {
		*error = -EBUSY;
	} else if (mygpu_vm_next_change(client, job, command)) {
		/* A job starts only once the worker's copy of the address space is whole. */
	} else if (job && job->binds_taken < job->bind_count) {
		*command = mygpu_bind_command(&job->binds[job->binds_taken++]);
	} else if (job) {
		*command = (struct mygpu_command) {
			.op = MYGPU_COMMAND_RUN,
			.flags = job->bind_count ? DRM_MYGPU_SUBMIT_BINDS : 0,
			.address = job->stream,
		};
		job->started_ns = ktime_get_ns();
		ring->has_run = true;
	} else {
		taken = false;
	}
	spin_unlock(&client->mdev->lock);
	return taken;
}

static int mygpu_ring_next(struct mygpu_ring *ring, struct mygpu_command __user *user)
{
	struct mygpu_command command;
	int ret = 0;

	if (wait_event_interruptible(ring->client->ring_wait,
				     mygpu_ring_take(ring, &command, &ret)))
		return -ERESTARTSYS;
	if (ret)
		return ret;
	return copy_to_user(user, &command, sizeof(command)) ? -EFAULT : 0;
}

static int mygpu_ring_done(struct mygpu_ring *ring, struct drm_mygpu_fault __user *user)
{
	struct mygpu_client *client = ring->client;
	struct drm_mygpu_fault fault;
	struct mygpu_job *job;
	int ret = -EINVAL;

	if (copy_from_user(&fault, user, sizeof(fault)))
		return -EFAULT;
	if (fault.pad || fault.kind > DRM_MYGPU_FAULT_DEVICE_LOST)
		return -EINVAL;

	spin_lock(&client->mdev->lock);
	job = mygpu_running_job_of(client);
	if (client->ring != ring) {
		ret = -ENODEV;
	} else if (job && job->started_ns) {
		mygpu_end_running_job(client->mdev, &fault);
		ret = 0;
	}
	spin_unlock(&client->mdev->lock);
	return ret;
}

static long mygpu_ring_ioctl(struct file *file, unsigned int request, unsigned long arg)
{
	switch (request) {
	case MYGPU_RING_NEXT:
		return mygpu_ring_next(file->private_data, (void __user *)arg);
	case MYGPU_RING_DONE:
		return mygpu_ring_done(file->private_data, (void __user *)arg);
	default:
		return -ENOTTY;
	}
}

static int mygpu_ring_mmap(struct file *file, struct vm_area_struct *vma)
{
	return mygpu_vm_mmap(file->private_data, vma);
}

static void mygpu_ring_destroy(struct mygpu_ring *ring)
{
	struct mygpu_client *client = ring->client;
	struct mygpu_job *job;

	spin_lock(&client->mdev->lock);
	job = mygpu_running_job_of(client);
	if (client->ring == ring) {
		/*
		 * A worker that dies idle costs nothing: the job gets another. One
		 * that never started is not retried, as that could go on for ever.
		 */
		if (job && ring->has_run && !job->started_ns) {
			mygpu_ring_revoke(client);
			wake_up(&client->mdev->accept_wait);
		} else {
			mygpu_reset_client(client, DRM_MYGPU_FAULT_DEVICE_LOST);
		}
	}
	spin_unlock(&client->mdev->lock);

	put_pid(ring->worker);
	mygpu_client_put(client);
	kfree(ring);
}

static int mygpu_ring_release(struct inode *inode, struct file *file)
{
	mygpu_ring_destroy(file->private_data);
	return 0;
}

static const struct file_operations mygpu_ring_fops = {
	.owner = THIS_MODULE,
	.unlocked_ioctl = mygpu_ring_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.mmap = mygpu_ring_mmap,
	.release = mygpu_ring_release,
};

/* Gives the ring to the running job's client, if that has none. */
static bool mygpu_ring_connect(struct mygpu_device *mdev, struct mygpu_ring *ring)
{
	spin_lock(&mdev->lock);
	if (mdev->running && !mdev->running->queue->client->ring) {
		ring->client = mdev->running->queue->client;
		ring->client->ring = ring;
		kref_get(&ring->client->ref);
	}
	spin_unlock(&mdev->lock);
	return ring->client;
}

static int mygpu_device_accept(struct mygpu_device *mdev)
{
	struct mygpu_ring *ring = kzalloc(sizeof(*ring), GFP_KERNEL);
	int fd;

	if (!ring)
		return -ENOMEM;
	if (wait_event_interruptible(mdev->accept_wait, mygpu_ring_connect(mdev, ring))) {
		kfree(ring);
		return -ERESTARTSYS;
	}
	fd = anon_inode_getfd("[mygpu-ring]", &mygpu_ring_fops, ring, O_RDWR | O_CLOEXEC);
	if (fd < 0)
		mygpu_ring_destroy(ring);
	return fd;
}

static int mygpu_device_attach(struct mygpu_device *mdev, struct mygpu_device_info __user *user)
{
	struct mygpu_device_info info;

	if (copy_from_user(&info, user, sizeof(info)))
		return -EFAULT;
	if (!info.revision || !info.cores || info.pad)
		return -EINVAL;

	spin_lock(&mdev->lock);
	mdev->info = info;
	spin_unlock(&mdev->lock);
	return 0;
}

static struct mygpu_device *to_mygpu_device(struct file *file)
{
	return container_of(file->private_data, struct mygpu_device, node);
}

static long mygpu_device_ioctl(struct file *file, unsigned int request, unsigned long arg)
{
	switch (request) {
	case MYGPU_DEVICE_ATTACH:
		return mygpu_device_attach(to_mygpu_device(file), (void __user *)arg);
	case MYGPU_DEVICE_ACCEPT:
		return mygpu_device_accept(to_mygpu_device(file));
	default:
		return -ENOTTY;
	}
}

static int mygpu_device_open(struct inode *inode, struct file *file)
{
	struct mygpu_device *mdev = to_mygpu_device(file);
	int ret = -EBUSY;

	/* Whatever the node's mode: its holder can map every client's buffers. */
	if (!capable(CAP_SYS_ADMIN))
		return -EACCES;

	spin_lock(&mdev->lock);
	if (!mdev->daemon_pid) {
		mdev->daemon_pid = task_tgid_nr(current);
		ret = 0;
	}
	spin_unlock(&mdev->lock);
	return ret;
}

static int mygpu_device_release(struct inode *inode, struct file *file)
{
	struct mygpu_device *mdev = to_mygpu_device(file);
	struct mygpu_client *client;

	spin_lock(&mdev->lock);
	mdev->daemon_pid = 0;
	memset(&mdev->info, 0, sizeof(mdev->info));
	list_for_each_entry(client, &mdev->clients, link)
		mygpu_reset_client(client, DRM_MYGPU_FAULT_DEVICE_LOST);
	spin_unlock(&mdev->lock);
	return 0;
}

static const struct file_operations mygpu_device_fops = {
	.owner = THIS_MODULE,
	.open = mygpu_device_open,
	.unlocked_ioctl = mygpu_device_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.release = mygpu_device_release,
};

int mygpu_device_register(struct mygpu_device *mdev)
{
	mdev->node = (struct miscdevice) {
		.minor = MISC_DYNAMIC_MINOR,
		.name = "mygpu-device",
		.fops = &mygpu_device_fops,
		.mode = 0600,
	};
	return misc_register(&mdev->node);
}
