// SPDX-License-Identifier: MIT
/*
 * Sparse buffers. Each is a shmem file whose holes are its uncommitted pages,
 * followed by their residency table. The worker keeps the table and punches the
 * holes, and as both are in the file, they outlast the worker.
 *
 * To read a hole of a shmem file would fill it. So where a worker reads an
 * uncommitted page, its mapping shows one page of zeros instead.
 */

#include <linux/highmem.h>
#include <linux/module.h>
#include <linux/shmem_fs.h>

#include <drm/drm_device.h>

#include "mygpu_drv.h"

/*
 * DRM has a terabyte of offsets for all the buffers of a device, and one sparse
 * buffer may be larger. So theirs lie above DRM's, and name a handle.
 */
#define MYGPU_SPARSE_FIRST_PGOFF	BIT_ULL(40)

/* What a worker's mapping adds to the file. All pieces of the mapping share it. */
struct mygpu_sparse_view {
	struct kref ref;
	const struct vm_operations_struct *shmem_ops;
	struct page *zeros;
	pgoff_t table;	/* where the residency table starts */
};

static void mygpu_sparse_free(struct drm_gem_object *obj)
{
	drm_gem_object_release(obj);
	kfree(obj);
}

static struct dma_buf *mygpu_sparse_export(struct drm_gem_object *obj, int flags)
{
	return ERR_PTR(-EOPNOTSUPP);
}

static const struct drm_gem_object_funcs mygpu_sparse_funcs = {
	.free = mygpu_sparse_free,
	.export = mygpu_sparse_export,
};

bool mygpu_gem_is_sparse(const struct drm_gem_object *obj)
{
	return obj->funcs == &mygpu_sparse_funcs;
}

u64 mygpu_max_sparse_size(struct mygpu_device *mdev)
{
	return READ_ONCE(mdev->info.revision) >= MYGPU_SPARSE_REVISION ? MYGPU_MAX_SPARSE_SIZE : 0;
}

struct drm_gem_object *mygpu_sparse_create(struct drm_device *drm, u64 size)
{
	struct drm_gem_object *obj;
	int ret;

	if (!size || !IS_ALIGNED(size, DRM_MYGPU_SPARSE_PAGE_SIZE) ||
	    size > mygpu_max_sparse_size(drm->dev_private))
		return ERR_PTR(-EINVAL);

	obj = kzalloc(sizeof(*obj), GFP_KERNEL_ACCOUNT);
	if (!obj)
		return ERR_PTR(-ENOMEM);
	obj->funcs = &mygpu_sparse_funcs;
	ret = drm_gem_object_init(drm, obj, PAGE_ALIGN(drm_mygpu_size_with_residency(size)));
	if (ret) {
		kfree(obj);
		return ERR_PTR(ret);
	}
	return obj;
}

u64 mygpu_sparse_mmap_offset(u32 handle)
{
	return (MYGPU_SPARSE_FIRST_PGOFF + handle) << PAGE_SHIFT;
}

/* A client's mmap() of the render node. */
int mygpu_mmap(struct file *filp, struct vm_area_struct *vma)
{
	const u64 handle = vma->vm_pgoff - MYGPU_SPARSE_FIRST_PGOFF;
	struct drm_gem_object *obj;
	int ret = -EINVAL;

	if (handle > U32_MAX)
		return drm_gem_mmap(filp, vma);

	obj = drm_gem_object_lookup(filp->private_data, handle);
	if (obj && mygpu_gem_is_sparse(obj) && vma->vm_end - vma->vm_start <= obj->size) {
		/* A core dump would read every page. */
		vm_flags_set(vma, VM_DONTDUMP);
		ret = mygpu_gem_map_file(obj, 0, vma);
	}
	drm_gem_object_put(obj);
	return ret;
}

/* One if the page is committed, zero if not, or an error. */
static int mygpu_sparse_residency(const struct vm_fault *vmf)
{
	const struct mygpu_sparse_view *view = vmf->vma->vm_private_data;
	const pgoff_t entry = vmf->pgoff / (DRM_MYGPU_SPARSE_PAGE_SIZE / PAGE_SIZE);
	struct page *page;
	u8 committed;

	page = shmem_read_mapping_page(vmf->vma->vm_file->f_mapping,
				       view->table + entry / PAGE_SIZE);
	if (IS_ERR(page))
		return PTR_ERR(page);
	memcpy_from_page(&committed, page, entry % PAGE_SIZE, 1);
	put_page(page);
	return committed & 1;
}

/* The device writes no uncommitted page. A worker that does spoils only its own zeros. */
static vm_fault_t mygpu_sparse_fault(struct vm_fault *vmf)
{
	const struct mygpu_sparse_view *view = vmf->vma->vm_private_data;
	int committed = 1;

	if (vmf->pgoff < view->table)
		committed = mygpu_sparse_residency(vmf);
	if (committed < 0)
		return vmf_error(committed);
	if (committed)
		return view->shmem_ops->fault(vmf);

	get_page(view->zeros);
	vmf->page = view->zeros;
	return 0;
}

static void mygpu_sparse_view_open(struct vm_area_struct *vma)
{
	struct mygpu_sparse_view *view = vma->vm_private_data;

	kref_get(&view->ref);
}

static void mygpu_sparse_view_release(struct kref *ref)
{
	struct mygpu_sparse_view *view = container_of(ref, struct mygpu_sparse_view, ref);

	put_page(view->zeros);
	kfree(view);
	module_put(THIS_MODULE);
}

static void mygpu_sparse_view_close(struct vm_area_struct *vma)
{
	struct mygpu_sparse_view *view = vma->vm_private_data;

	kref_put(&view->ref, mygpu_sparse_view_release);
}

static const struct vm_operations_struct mygpu_sparse_view_ops = {
	.open = mygpu_sparse_view_open,
	.close = mygpu_sparse_view_close,
	.fault = mygpu_sparse_fault,
};

/* For a worker's mapping of a sparse buffer's file, whose pages take up @size. */
int mygpu_sparse_share_zeros(struct vm_area_struct *vma, u64 size)
{
	struct mygpu_sparse_view *view = kzalloc(sizeof(*view), GFP_KERNEL_ACCOUNT);

	if (view)
		view->zeros = alloc_page(GFP_KERNEL_ACCOUNT | __GFP_ZERO);
	if (!view || !view->zeros) {
		kfree(view);
		return -ENOMEM;
	}
	/* The mapping holds the shmem file and not the ring, so nothing else holds the module. */
	__module_get(THIS_MODULE);
	kref_init(&view->ref);
	view->shmem_ops = vma->vm_ops;
	view->table = size >> PAGE_SHIFT;
	vma->vm_private_data = view;
	vma->vm_ops = &mygpu_sparse_view_ops;
	vm_flags_set(vma, VM_NOHUGEPAGE);
	return 0;
}
