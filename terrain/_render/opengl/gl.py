"""Actors with our own shaders, and what PyVista lacks for them: float textures and framebuffers."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import resources
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.util.misc import calldata_type
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.util.vtkConstants import VTK_FLOAT, VTK_OBJECT, VTK_UNSIGNED_CHAR
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkRenderingOpenGL2 import (
    vtkOpenGLFramebufferObject,
    vtkOpenGLPolyDataMapper,
    vtkOpenGLTexture,
    vtkTextureObject,
)

from terrain._render.draw_data import Mesh

BLEND, DEPTH_TEST, SCISSOR_TEST = 0x0BE2, 0x0B71, 0x0C11
EQUAL, LESS_OR_EQUAL, ALWAYS = 0x0202, 0x0203, 0x0207
FULL_SCREEN = Mesh(np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)], np.float32), np.array([(0, 1, 2)], np.int32))
_THEME = pv.themes.Theme()
_COLOUR_AND_DEPTH = 0x4100
_R32F, _RGBA32F = 0x822E, 0x8814
# OpenGL's internal format, the channels, and their type.
_FORMATS = {"r32f": (_R32F, 1, VTK_FLOAT), "rgba8": (0x8058, 4, VTK_UNSIGNED_CHAR), "rgba16f": (0x881A, 4, VTK_FLOAT)}


def shader_source(name: str) -> str:
    """A file of `shaders/`, with its `#include` lines expanded."""
    text = resources.files("terrain.shaders").joinpath(name).read_text(encoding="utf-8")
    return re.sub(r'^#include "(.+)"$', lambda line: shader_source(line[1]), text, flags=re.MULTILINE)


def texture_of(renderer: Any, image: np.ndarray, repeating: bool = False) -> vtkTextureObject:
    """Of float32, or of bytes, which get mipmaps. Unlike a `pyvista.Texture`, it does not keep the image."""
    image = np.ascontiguousarray(image)
    rows, columns = image.shape[:2]
    if image.dtype != np.uint8:
        texture = _texture(renderer.GetRenderWindow(), vtkTextureObject.Linear)
        texture.SetInternalFormat(_R32F if image.ndim == 2 else _RGBA32F)
        texture.Create2DFromRaw(columns, rows, image.size // (rows * columns), VTK_FLOAT, image)
        return texture
    data = vtkImageData(dimensions=(columns, rows, 1))
    data.GetPointData().SetScalars(numpy_to_vtk(image.reshape(rows * columns, -1)))
    # Only this class makes mipmaps.
    loader = vtkOpenGLTexture(input_data=data, interpolate=True, mipmap=True, maximum_anisotropic_filtering=1)
    loader.SetColorModeToDirectScalars()
    loader.SetWrap(loader.Repeat if repeating else loader.ClampToEdge)
    loader.Render(renderer)
    loader.PostRender(renderer)
    _finish(renderer.GetRenderWindow())
    texture = loader.GetTextureObject()
    # Otherwise it would be released with the loader.
    loader.SetTextureObject(None)
    return texture


def _finish(window: Any) -> None:
    """Mesa's software renderer keeps the memory of all the work that was ever queued at once."""
    window.WaitForCompletion()


def _texture(window: Any, filtering: int) -> vtkTextureObject:
    texture, wrap = vtkTextureObject(), vtkTextureObject.ClampToEdge
    texture.SetContext(window)
    texture.SetMinificationFilter(filtering)
    texture.SetMagnificationFilter(filtering)
    texture.SetWrapS(wrap)
    texture.SetWrapT(wrap)
    return texture


class Framebuffer:
    """Images to draw into, each in one of `_FORMATS`."""

    def __init__(self, window: Any, size: tuple[int, int], formats: Sequence[str]) -> None:
        self.size, self._window = size, window
        self.textures = [_texture(window, vtkTextureObject.Nearest) for _ in formats]
        self._buffer = vtkOpenGLFramebufferObject()
        self._buffer.SetContext(window)
        window.GetState().PushFramebufferBindings()
        self._buffer.Bind()
        for index, (texture, name) in enumerate(zip(self.textures, formats, strict=True)):
            internal, channels, number = _FORMATS[name]
            texture.SetInternalFormat(internal)
            texture.Allocate2D(*size, channels, number)
            self._buffer.AddColorAttachment(index, texture)
        self._depth = _texture(window, vtkTextureObject.Nearest)
        self._depth.AllocateDepth(*size, vtkTextureObject.Float32)
        self._buffer.AddDepthAttachment(self._depth)
        window.GetState().PopFramebufferBindings()

    @contextmanager
    def cleared(self) -> Iterator[None]:
        """Drawing goes here inside the block, onto zeros."""
        state = self._window.GetState()
        state.PushFramebufferBindings()
        try:
            self._buffer.Bind()
            self._buffer.ActivateDrawBuffers(len(self.textures))
            state.vtkglViewport(0, 0, *self.size)
            state.vtkglClearColor(0, 0, 0, 0)
            state.vtkglClearDepth(1)
            state.vtkglDepthMask(1)
            state.vtkglDepthFunc(LESS_OR_EQUAL)
            state.vtkglClear(_COLOUR_AND_DEPTH)
            yield
        finally:
            state.PopFramebufferBindings()

    def pixels(self, dtype: type = np.uint8, index: int = 0) -> np.ndarray:
        """One image, as bytes or as float32."""
        image: np.ndarray = np.empty((*self.size[::-1], 4), dtype)
        number = VTK_UNSIGNED_CHAR if dtype is np.uint8 else VTK_FLOAT
        buffer = self.textures[index].Download()
        buffer.Download2D(number, image, self.size, 4, (0, 0))
        # VTK hands it over with a reference that Python never drops.
        buffer.ReleaseMemory()
        # That leaves it bound, and the next textures would be read from it.
        buffer.UnBind()
        return image

    def release(self) -> None:
        self._buffer.ReleaseGraphicsResources(self._window)
        for texture in (*self.textures, self._depth):
            texture.ReleaseGraphicsResources(self._window)


class ShaderActor:
    """A mesh with its two shaders.

    It is drawn on request, and not in the plotter's own pass, which has one target and a fixed order.
    """

    def __init__(self, renderer: Any, mesh: Mesh, vertex: str, fragment: str, defines: Sequence[str] = ()) -> None:
        data = pv.PolyData.from_regular_faces(np.ascontiguousarray(mesh.points), mesh.triangles)
        # PyVista's own mappers take no vertex attributes.
        self._renderer, self._mapper = renderer, vtkOpenGLPolyDataMapper()
        self._values: dict[str, Any] = {}
        for name, values in mesh.attributes.items():
            data.point_data.set_array(values, name)
            self._mapper.MapDataArrayToVertexAttribute(name, name, 0, -1)
        self._mapper.SetInputData(data)
        self._mapper.SetVBOShiftScaleMethod(0)
        self._actor = pv.Actor(self._mapper, pv.Property(_THEME, lighting=False))
        head, shaders = (
            "//VTK::System::Dec\n" + "".join(f"#define {name}\n" for name in defines),
            self._actor.GetShaderProperty(),
        )
        shaders.SetVertexShaderCode(head + shader_source(vertex))
        shaders.SetFragmentShaderCode(f"{head}//VTK::Output::Dec\n{shader_source(fragment)}")
        uniforms = self._values

        @calldata_type(VTK_OBJECT)
        def before_drawing(mapper: Any, event: str, program: Any) -> None:
            _set_uniforms(program, uniforms)

        self._mapper.AddObserver("UpdateShaderEvent", before_drawing)

    def draw(self, values: Mapping[str, Any]) -> None:
        """`values` are numbers and textures, by the names of their uniforms."""
        self._values.update(values)
        self._mapper.Render(self._renderer, self._actor)
        for value in values.values():
            if isinstance(value, vtkTextureObject):
                value.Deactivate()
        self._values.clear()
        _finish(self._renderer.GetRenderWindow())

    def release(self) -> None:
        self._mapper.ReleaseGraphicsResources(self._renderer.GetRenderWindow())
        # PyVista's objects refer to each other, so the mesh would outlive them until Python's next full collection.
        self._mapper.GetInput().Initialize()


def _set_uniforms(program: Any, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if not program.IsUniformUsed(name):
            continue
        if isinstance(value, vtkTextureObject):
            value.Activate()
            program.SetUniformi(name, value.GetTextureUnit())
        elif len(numbers := np.ravel(value).astype(float).tolist()) == 1:
            program.SetUniformf(name, numbers[0])
        else:
            getattr(program, f"SetUniform{len(numbers)}f")(name, numbers)
