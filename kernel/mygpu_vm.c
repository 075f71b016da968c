// SPDX-License-Identifier: MIT
/*
 * A client's address space. Its worker keeps a copy, and is told the difference
 * rather than each change, so a worker that falls behind costs no memory.
 */

#include <linux/mm.h>

#include "mygpu_drv.h"

struct mygpu_mapping {
	struct drm_mm_node node;
	struct drm_gem_object *obj;
	u64 offset;
	u32 flags;
	struct list_head link;	/* in to_map or to_unmap; empty if the worker is up to date */
};

void mygpu_vm_init(struct mygpu_client *client)
{
	drm_mm_init(&client->mappings, MYGPU_VA_START, MYGPU_VA_END - MYGPU_VA_START);
	INIT_LIST_HEAD(&client->to_map);
	INIT_LIST_HEAD(&client->to_unmap);
}

/* The mapping that holds an address, or null. */
static struct mygpu_mapping *mygpu_vm_find(struct mygpu_client *client, u64 address)
{
	struct drm_mm_node *node;

	lockdep_assert_held(&client->mdev->lock);
	if (address < MYGPU_VA_START || address >= MYGPU_VA_END)
		return NULL;
	drm_mm_for_each_node_in_range(node, &client->mappings, address, address + 1)
		return container_of(node, struct mygpu_mapping, node);
	return NULL;
}

/* Whether a range lies in one sparse mapping. */
bool mygpu_vm_is_sparse(struct mygpu_client *client, u64 address, u64 size)
{
	struct mygpu_mapping *mapping;
	bool sparse;

	spin_lock(&client->mdev->lock);
	mapping = mygpu_vm_find(client, address);
	sparse = mapping && mygpu_gem_is_sparse(mapping->obj) &&
		 size <= mapping->node.start + mapping->node.size - address;
	spin_unlock(&client->mdev->lock);
	return sparse;
}

static bool mygpu_vm_fits(const struct drm_gem_object *obj, const struct drm_mygpu_vm_bind *args)
{
	if (!mygpu_gem_is_sparse(obj))
		return args->offset <= obj->size && args->size <= obj->size - args->offset;
	return !args->flags && !args->offset &&
	       IS_ALIGNED(args->address | args->size, DRM_MYGPU_SPARSE_PAGE_SIZE) &&
	       PAGE_ALIGN(drm_mygpu_size_with_residency(args->size)) == obj->size;
}

static int mygpu_vm_map(struct mygpu_client *client, struct drm_file *file,
			const struct drm_mygpu_vm_bind *args)
{
	struct mygpu_mapping *mapping;
	struct drm_gem_object *obj;
	int ret;

	if ((args->flags & ~DRM_MYGPU_BIND_READ_ONLY) || !PAGE_ALIGNED(args->offset))
		return -EINVAL;
	obj = drm_gem_object_lookup(file, args->handle);
	if (!obj)
		return -ENOENT;

	ret = -EINVAL;
	if (!mygpu_vm_fits(obj, args))
		goto err_put;
	ret = -ENOMEM;
	mapping = kzalloc(sizeof(*mapping), GFP_KERNEL_ACCOUNT);
	if (!mapping)
		goto err_put;
	mapping->node.start = args->address;
	mapping->node.size = args->size;
	mapping->obj = obj;
	mapping->offset = args->offset;
	mapping->flags = args->flags;

	spin_lock(&client->mdev->lock);
	if (client->mapping_count == MYGPU_MAX_MAPPINGS) {
		ret = -ENOSPC;
	} else if (drm_mm_reserve_node(&client->mappings, &mapping->node)) {
		ret = -EEXIST;
	} else {
		ret = 0;
		client->mapping_count++;
		client->mapped_bytes += mygpu_gem_is_sparse(obj) ? 0 : args->size;
		list_add_tail(&mapping->link, &client->to_map);
	}
	spin_unlock(&client->mdev->lock);
	if (!ret)
		return 0;

	kfree(mapping);
err_put:
	drm_gem_object_put(obj);
	return ret;
}

static int mygpu_vm_unmap(struct mygpu_client *client, u64 address, u64 size)
{
	struct mygpu_mapping *mapping;
	struct drm_gem_object *obj;

	spin_lock(&client->mdev->lock);
	mapping = mygpu_vm_find(client, address);
	if (!mapping || mapping->node.start != address || mapping->node.size != size) {
		spin_unlock(&client->mdev->lock);
		return -ENOENT;
	}
	obj = mapping->obj;
	drm_mm_remove_node(&mapping->node);
	client->mapping_count--;
	client->mapped_bytes -= mygpu_gem_is_sparse(obj) ? 0 : size;
	if (list_empty(&mapping->link)) {
		list_add_tail(&mapping->link, &client->to_unmap);
		wake_up(&client->ring_wait);
	} else {
		list_del(&mapping->link);
		kfree(mapping);
	}
	spin_unlock(&client->mdev->lock);

	drm_gem_object_put(obj);
	return 0;
}

/* The file is closed and its ring revoked, so nothing else uses the mappings. */
void mygpu_vm_fini(struct mygpu_client *client)
{
	struct drm_mm_node *node, *next;

	drm_mm_for_each_node_safe(node, next, &client->mappings)
		mygpu_vm_unmap(client, node->start, node->size);
	drm_mm_takedown(&client->mappings);
}

int mygpu_vm_bind_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct drm_mygpu_vm_bind *args = data;

	/* The worker maps a mapping by its address, so that must start one of the host's pages. */
	if (args->pad || !args->size || !IS_ALIGNED(args->size, DRM_MYGPU_PAGE_SIZE) ||
	    !PAGE_ALIGNED(args->address) ||
	    args->address < MYGPU_VA_START || args->address >= MYGPU_VA_END ||
	    args->size > MYGPU_VA_END - args->address)
		return -EINVAL;

	if (args->op == DRM_MYGPU_BIND_OP_MAP)
		return mygpu_vm_map(file->driver_priv, file, args);
	if (args->op != DRM_MYGPU_BIND_OP_UNMAP || args->flags || args->handle || args->offset)
		return -EINVAL;
	return mygpu_vm_unmap(file->driver_priv, args->address, args->size);
}

/*
 * Takes the next thing that the worker does not know. What has gone comes first,
 * as a new mapping may lie in its place. New ones are left out unless @maps.
 */
bool mygpu_vm_next_change(struct mygpu_client *client, bool maps, struct mygpu_command *command)
{
	bool unmap = !list_empty(&client->to_unmap);
	struct mygpu_mapping *mapping;

	lockdep_assert_held(&client->mdev->lock);
	mapping = list_first_entry_or_null(unmap ? &client->to_unmap : &client->to_map,
					   struct mygpu_mapping, link);
	if (!mapping || (!unmap && !maps))
		return false;

	*command = (struct mygpu_command) {
		.op = unmap ? MYGPU_COMMAND_UNMAP : MYGPU_COMMAND_MAP,
		.flags = mapping->flags,
		.address = mapping->node.start,
		.size = mapping->node.size,
	};
	/* A device that is too old maps a sparse buffer like any other, and is refused. */
	if (!unmap && mygpu_gem_is_sparse(mapping->obj) && mygpu_max_sparse_size(client->mdev))
		command->op = MYGPU_COMMAND_MAP_SPARSE;
	list_del_init(&mapping->link);
	if (unmap)
		kfree(mapping);
	return true;
}

/* The next worker will start with nothing mapped. */
void mygpu_vm_forget_worker(struct mygpu_client *client)
{
	struct mygpu_mapping *mapping, *next;
	struct drm_mm_node *node;

	lockdep_assert_held(&client->mdev->lock);
	list_for_each_entry_safe(mapping, next, &client->to_unmap, link)
		kfree(mapping);
	INIT_LIST_HEAD(&client->to_unmap);
	drm_mm_for_each_node(node, &client->mappings) {
		mapping = container_of(node, struct mygpu_mapping, node);
		list_move_tail(&mapping->link, &client->to_map);
	}
}

/* A ring maps a whole mapping and, of a buffer that is ours, one page more if it likes. */
static struct mygpu_mapping *mygpu_vm_find_for_ring(struct mygpu_client *client,
						    const struct vm_area_struct *vma)
{
	const u64 address = (u64)vma->vm_pgoff << PAGE_SHIFT;
	const u64 size = vma->vm_end - vma->vm_start;
	struct mygpu_mapping *mapping = mygpu_vm_find(client, address);
	u64 whole;

	if (!mapping || mapping->node.start != address)
		return NULL;
	whole = mygpu_gem_is_sparse(mapping->obj) ? mapping->obj->size :
						    PAGE_ALIGN(mapping->node.size);
	if (size == whole || (size == whole + PAGE_SIZE && !mygpu_gem_is_imported(mapping->obj)))
		return mapping;
	return NULL;
}

int mygpu_vm_mmap(struct mygpu_ring *ring, struct vm_area_struct *vma)
{
	struct mygpu_client *client = ring->client;
	struct mygpu_mapping *mapping = NULL;
	struct drm_gem_object *obj;
	bool read_only;
	u64 offset, size;
	int ret;

	if (!(vma->vm_flags & VM_SHARED) || vma->vm_pgoff >= MYGPU_VA_END >> PAGE_SHIFT)
		return -EINVAL;

	spin_lock(&client->mdev->lock);
	if (client->ring == ring)
		mapping = mygpu_vm_find_for_ring(client, vma);
	if (!mapping || !list_empty(&mapping->link)) {
		spin_unlock(&client->mdev->lock);
		return -ENOENT;
	}
	obj = mapping->obj;
	offset = mapping->offset;
	size = mapping->node.size;
	read_only = mapping->flags & DRM_MYGPU_BIND_READ_ONLY;
	drm_gem_object_get(obj);
	spin_unlock(&client->mdev->lock);

	/* A client writes these pages, so they must never become the worker's code. */
	ret = -EACCES;
	if (!(vma->vm_flags & (VM_EXEC | (read_only ? VM_WRITE : 0)))) {
		vm_flags_clear(vma, VM_MAYEXEC | (read_only ? VM_MAYWRITE : 0));
		ret = mygpu_gem_map_file(obj, offset >> PAGE_SHIFT, vma);
	}
	if (!ret && mygpu_gem_is_sparse(obj))
		ret = mygpu_sparse_share_zeros(vma, size);
	drm_gem_object_put(obj);
	return ret;
}
