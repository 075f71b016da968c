// SPDX-License-Identifier: MIT
/*
 * Buffers. Ours are shmem files, which start as zeros; the others are dma-bufs
 * of other drivers. The device is a process, so it needs no page pinned and no
 * DMA address: it maps the same file as the client does, and a page exists
 * once either has touched it. Only another device's use of a buffer pins it.
 */

#include <linux/dma-buf.h>
#include <linux/module.h>

#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_prime.h>

#include "mygpu_drv.h"

struct mygpu_import {
	struct drm_gem_object base;
	struct dma_buf *dma_buf;
};

static struct mygpu_import *to_mygpu_import(struct drm_gem_object *obj)
{
	return container_of(obj, struct mygpu_import, base);
}

/* The mapping holds the file behind the buffer, and not the GEM object. */
int mygpu_gem_map_file(struct drm_gem_object *obj, pgoff_t first_page, struct vm_area_struct *vma)
{
	vm_flags_set(vma, VM_DONTEXPAND);
	if (mygpu_gem_is_imported(obj))
		return dma_buf_mmap(to_mygpu_import(obj)->dma_buf, vma, first_page);

	/* The file is a page longer than the buffer, for the page more that a ring may map. */
	i_size_write(file_inode(obj->filp), obj->size + PAGE_SIZE);
	vma->vm_pgoff = first_page;
	vma_set_file(vma, obj->filp);
	return vfs_mmap(obj->filp, vma);
}

static int mygpu_gem_mmap(struct drm_gem_object *obj, struct vm_area_struct *vma)
{
	int ret;

	vma->vm_private_data = NULL;
	ret = mygpu_gem_map_file(obj, vma->vm_pgoff - drm_vma_node_start(&obj->vma_node), vma);
	/* DRM took a reference for the mapping, which it puts back itself only on failure. */
	if (!ret)
		drm_gem_object_put(obj);
	return ret;
}

static const struct drm_gem_object_funcs mygpu_shmem_funcs = {
	.free = drm_gem_shmem_object_free,
	.pin = drm_gem_shmem_object_pin,
	.unpin = drm_gem_shmem_object_unpin,
	.get_sg_table = drm_gem_shmem_object_get_sg_table,
	.vmap = drm_gem_shmem_object_vmap,
	.vunmap = drm_gem_shmem_object_vunmap,
	.mmap = mygpu_gem_mmap,
};

struct drm_gem_object *mygpu_gem_create_object(struct drm_device *drm, size_t size)
{
	struct drm_gem_shmem_object *shmem = kzalloc(sizeof(*shmem), GFP_KERNEL_ACCOUNT);

	if (!shmem)
		return ERR_PTR(-ENOMEM);
	shmem->base.funcs = &mygpu_shmem_funcs;
	/* Another device may write the pages that it has pinned. */
	shmem->pages_mark_dirty_on_put = true;
	return &shmem->base;
}

/* The machine's RAM, but at least enough for the largest volume. */
u64 mygpu_max_buffer_size(void)
{
	return max(256ULL * SZ_1G, (unsigned long long)totalram_pages() << PAGE_SHIFT);
}

static struct drm_gem_object *mygpu_gem_create(struct drm_device *drm, u64 size)
{
	struct drm_gem_shmem_object *shmem;

	if (!size || !IS_ALIGNED(size, DRM_MYGPU_PAGE_SIZE) || size > mygpu_max_buffer_size())
		return ERR_PTR(-EINVAL);
	shmem = drm_gem_shmem_create(drm, PAGE_ALIGN(size));
	return IS_ERR(shmem) ? ERR_CAST(shmem) : &shmem->base;
}

int mygpu_gem_create_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct drm_mygpu_gem_create *args = data;
	struct drm_gem_object *obj;
	int ret;

	if (args->flags & ~DRM_MYGPU_GEM_SPARSE)
		return -EINVAL;

	if (args->flags & DRM_MYGPU_GEM_SPARSE)
		obj = mygpu_sparse_create(drm, args->size);
	else
		obj = mygpu_gem_create(drm, args->size);
	if (IS_ERR(obj))
		return PTR_ERR(obj);
	ret = drm_gem_handle_create(file, obj, &args->handle);
	drm_gem_object_put(obj);
	return ret;
}

/* A worker is another process, and cannot map a client's private pages. */
int mygpu_gem_userptr_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	return -EOPNOTSUPP;
}

int mygpu_gem_mmap_offset_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct drm_mygpu_gem_mmap_offset *args = data;
	struct drm_gem_object *obj;

	if (args->flags)
		return -EINVAL;

	obj = drm_gem_object_lookup(file, args->handle);
	if (!obj)
		return -ENOENT;
	if (mygpu_gem_is_sparse(obj))
		args->offset = mygpu_sparse_mmap_offset(args->handle);
	else
		args->offset = drm_vma_node_offset_addr(&obj->vma_node);
	drm_gem_object_put(obj);
	return 0;
}

static void mygpu_import_free(struct drm_gem_object *obj)
{
	struct mygpu_import *import = to_mygpu_import(obj);

	drm_gem_object_release(obj);
	dma_buf_put(import->dma_buf);
	kfree(import);
}

static const struct drm_gem_object_funcs mygpu_import_funcs = {
	.free = mygpu_import_free,
	.mmap = mygpu_gem_mmap,
};

/*
 * Another driver's dma-buf is held and not attached. Display memory often cannot
 * be attached at all, or would be pinned where it cannot be shown.
 */
struct drm_gem_object *mygpu_gem_import(struct drm_device *drm, struct dma_buf *dma_buf)
{
	struct mygpu_import *import;
	int ret;

	if (dma_buf->owner == THIS_MODULE)
		return drm_gem_prime_import(drm, dma_buf);
	if (!dma_buf->ops->mmap || !PAGE_ALIGNED(dma_buf->size))
		return ERR_PTR(-EINVAL);

	import = kzalloc(sizeof(*import), GFP_KERNEL_ACCOUNT);
	if (!import)
		return ERR_PTR(-ENOMEM);
	get_dma_buf(dma_buf);
	import->dma_buf = dma_buf;
	import->base.funcs = &mygpu_import_funcs;
	import->base.resv = dma_buf->resv;
	drm_gem_private_object_init(drm, &import->base, dma_buf->size);

	ret = drm_gem_create_mmap_offset(&import->base);
	if (ret) {
		drm_gem_object_put(&import->base);
		return ERR_PTR(ret);
	}
	return &import->base;
}
