"""One formula on many machines: cube and conquer on a Dask cluster."""
