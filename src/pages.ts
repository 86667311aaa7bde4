import { pageNumber } from 'nest-serializers';

/** Small, so that a few rows show the paging. */
export const pages = pageNumber({ size: 3, maxSize: 100 });
