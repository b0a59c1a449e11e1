"""No file makes us open an address. The only address in these tests is that of their own server, on the loopback."""

import gzip
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from formats.samples import hills, load, tiff
from PIL import Image

from terrain import InputError

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

SERVER = """
import socket, sys
server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    with server.accept()[0] as client:
        request = client.recv(4096)
        with open(sys.argv[1], "ab") as log:
            log.write(request[:60] + b"\\n")
        client.sendall(b"HTTP/1.0 404 Not Found\\r\\n\\r\\n")
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """In a process of its own, since GDAL may hold the interpreter while it waits for an answer."""
    log = tmp_path_factory.mktemp("server") / "requests"
    with subprocess.Popen([sys.executable, "-c", SERVER, log], stdout=subprocess.PIPE) as process:
        yield f"http://127.0.0.1:{int(process.stdout.readline())}", log
        process.kill()


@pytest.fixture
def address(server, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.setenv(name, "127.0.0.1")
    url, log = server
    log.write_bytes(b"")
    yield url
    assert log.read_bytes() == b""


def vrt(name, source="<SimpleSource><SourceFilename relativeToVRT='1'>{}</SourceFilename></SimpleSource>", more=""):
    return (
        f'<VRTDataset rasterXSize="37" rasterYSize="23">{more}<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI>'
        f'</Metadata><VRTRasterBand dataType="Float32" band="1">{source.format(name)}</VRTRasterBand></VRTDataset>'
    )


def service(url):
    return f"<GDAL_WMTS><GetCapabilitiesUrl>{url}/capabilities</GetCapabilitiesUrl></GDAL_WMTS>"


def test_the_server_hears_gdal_when_nothing_guards_it(server, address, tmp_path):
    for name, text in (("a.vrt", vrt(f"{address}/plain.tif")), ("a.xml", service(address))):
        (tmp_path / name).write_text(text)
        with pytest.raises(rasterio.RasterioIOError), rasterio.open(tmp_path / name) as dataset:
            dataset.read()
        assert b"GET" in server[1].read_bytes()
        server[1].write_bytes(b"")


@pytest.mark.parametrize(
    "name", ["{}/a.tif", "/vsicurl/{}/a.tif", "/vsizip//vsicurl/{}/a.zip/a.tif", "WMTS:{}", 'NETCDF:"{}/a.nc":z']
)
@pytest.mark.parametrize("file", ["a.vrt", "outer.vrt", "a.vrt.gz", "a.zip"])
def test_a_vrt_that_names_an_address(address, tmp_path, name, file):
    (tmp_path / "a.vrt").write_text(text := vrt(name.format(address)))
    (tmp_path / "outer.vrt").write_text(vrt("a.vrt"))
    (tmp_path / "a.vrt.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.vrt", text)
    with pytest.raises(InputError, match="not a local file"):
        load(tmp_path / file)


@pytest.mark.parametrize("name", ["a.xml", "a.tif", "a.img", "a.vrt", "a.xyz"])
def test_a_service_under_any_name(address, tmp_path, name):
    (tmp_path / name).write_text(service(address))
    (tmp_path / "outer.vrt").write_text(vrt(name))
    for file in (name, "outer.vrt"):
        with pytest.raises(InputError, match=name):
            load(tmp_path / file)


def test_raw_samples_that_look_like_a_service_are_samples(address, tmp_path):
    source = tiff(tmp_path / "b.tif", hills().astype(np.uint8))
    rasterio.shutil.copy(source, path := tmp_path / "a.bil", driver="EHdr")
    path.write_text(service(address).ljust(37 * 23))
    (tmp_path / "a.vrt").write_text(vrt("a.bil"))
    for file in (path, tmp_path / "a.vrt"):
        assert load(file)[0].heights[0, 0] == ord("<")


def test_other_places_for_an_address_in_a_vrt(address, tmp_path):
    tiff(tmp_path / "a.tif", hills())
    overview = f"<Overview><SourceFilename>{address}</SourceFilename></Overview>"
    source = f'<SimpleSource SourceFilename="{address}"><SourceFilename>a.tif</SourceFilename></SimpleSource>'
    (path := tmp_path / "a.vrt").write_text(vrt("", overview + source))
    assert np.array_equal(load(path)[0].heights, hills())
    for text in (
        vrt("a.tif", more=f"<SRS>{address}</SRS>"),
        vrt(address, "<ArraySource>{}</ArraySource>"),
        vrt("a.vrt"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=r"a\.vrt"):
            load(path)


@pytest.mark.parametrize("ending", [".ovr", ".msk", ".aux.xml"])
@pytest.mark.parametrize(("name", "driver"), [("a.tif", "GTiff"), ("a.img", "HFA"), ("a.bil", "EHdr")])
def test_the_files_beside_it(address, tmp_path, name, driver, ending):
    rasterio.shutil.copy(tiff(tmp_path / "b.tif", hills()), tmp_path / name, driver=driver)
    named = f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{address}</MDI></Metadata></PAMDataset>'
    (tmp_path / f"{name}{ending}").write_text(named if ending == ".aux.xml" else service(address))
    (tmp_path / "outer.vrt").write_text(vrt(name))
    for file in (name, "outer.vrt"):
        if driver != "GTiff" and ending != ".aux.xml":
            with pytest.raises(InputError, match="not a plain overview"):
                load(tmp_path / file)
        else:
            assert np.array_equal(load(tmp_path / file)[0].heights, hills())


@pytest.mark.parametrize("ending", [".ovr", ".msk"])
@pytest.mark.parametrize("options", [{}, {"transparency": 7}])
def test_the_files_beside_a_png(address, tmp_path, ending, options):
    shades = hills().astype(np.uint8) | 8
    Image.fromarray(shades).save(path := tmp_path / "a.png", **options)
    (tmp_path / f"a.png{ending}").write_text(service(address))
    assert np.array_equal(load(path, elevation=(0, 255))[0].heights, shades)


def test_a_geotiff_that_names_its_overviews(address, tmp_path):
    with rasterio.open(path := tiff(tmp_path / "a.tif", hills()), "r+") as dataset:
        dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"{address}/overview.tif")
    (tmp_path / "a.vrt").write_text(vrt("a.tif"))
    for file in (path, tmp_path / "a.vrt"):
        with pytest.raises(InputError, match="never opened"):
            load(file)
