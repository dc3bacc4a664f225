"""Short ways to make and read rasters."""

import numpy as np
from osgeo import gdal, osr

_TYPES = {"uint8": "Byte", "int16": "Int16", "float32": "Float32", "float64": "Float64"}


def write_raster(path, bands, bounds=(-180, -90, 180, 90), crs="EPSG:4326", nodata=None, edit=None):
    bands = np.ascontiguousarray(bands if np.ndim(bands) == 3 else [bands])
    count, rows, columns = bands.shape
    kind = gdal.GetDataTypeByName(_TYPES[bands.dtype.name])
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, count, kind)
    west, south, east, north = bounds
    dataset.SetGeoTransform((west, (east - west) / columns, 0, north, 0, (south - north) / rows))
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetSpatialRef(reference)
    for number in range(count if nodata is not None else 0):
        dataset.GetRasterBand(number + 1).SetNoDataValue(nodata)
    if edit:
        edit(dataset)
    dataset.WriteRaster(0, 0, columns, rows, bands.tobytes())
    return str(path)


def read_raster(path):
    """The bands as floats with NaN where they are empty, and x and y of the pixels' centres."""
    dataset = gdal.Open(str(path))
    shape = dataset.RasterYSize, dataset.RasterXSize
    bands = []
    for number in range(dataset.RasterCount):
        band = dataset.GetRasterBand(number + 1)
        values = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(shape)
        mask = np.frombuffer(band.GetMaskBand().ReadRaster(), np.uint8).reshape(shape)
        bands.append(np.where(mask > 0, values, np.nan))
    left, width, _, top, _, height = dataset.GetGeoTransform()
    columns, rows = np.meshgrid(np.arange(shape[1]) + 0.5, np.arange(shape[0]) + 0.5)
    return np.array(bands), left + columns * width, top + rows * height


def lonlat_bands(west=-180, columns=720):
    """Each pixel's own longitude and latitude, over the globe."""
    centres = (np.arange(columns) + 0.5) * 360 / columns
    return np.array(np.meshgrid(west + centres, 90 - centres[: columns // 2]))
