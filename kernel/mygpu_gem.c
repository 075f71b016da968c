// SPDX-License-Identifier: MIT
/* Buffers: shmem files, which start as zeros. */

#include <linux/dma-buf.h>
#include <linux/fs.h>
#include <linux/mm.h>

#include <drm/drm_gem_shmem_helper.h>

#include "mygpu_drv.h"

int mygpu_gem_create_ioctl(struct drm_device *drm, void *data, struct drm_file *file)
{
	struct drm_mygpu_gem_create *args = data;
	struct drm_gem_shmem_object *shmem;
	int ret;

	if (args->flags || !args->size || !PAGE_ALIGNED(args->size) ||
	    args->size > MYGPU_MAX_BUFFER_SIZE)
		return -EINVAL;

	shmem = drm_gem_shmem_create(drm, args->size);
	if (IS_ERR(shmem))
		return PTR_ERR(shmem);
	ret = drm_gem_handle_create(file, &shmem->base, &args->handle);
	drm_gem_object_put(&shmem->base);
	return ret;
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
	args->offset = drm_vma_node_offset_addr(&obj->vma_node);
	drm_gem_object_put(obj);
	return 0;
}

/* Maps the file behind the buffer, which unlike a GEM mapping can start at an offset. */
int mygpu_gem_mmap_for_worker(struct drm_gem_object *obj, u64 offset, struct vm_area_struct *vma)
{
	if (obj->import_attach)
		return dma_buf_mmap(obj->import_attach->dmabuf, vma, offset >> PAGE_SHIFT);

	vma->vm_pgoff = offset >> PAGE_SHIFT;
	vma_set_file(vma, obj->filp);
	return call_mmap(obj->filp, vma);
}
