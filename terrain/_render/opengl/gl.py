"""The few pieces of OpenGL that the stage needs, through VTK."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import resources
from typing import Any

import numpy as np
from vtkmodules.util.misc import calldata_type
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.util.vtkConstants import VTK_FLOAT, VTK_OBJECT, VTK_UNSIGNED_CHAR
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkTexture
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLFramebufferObject, vtkOpenGLPolyDataMapper, vtkTextureObject

from terrain._render.draw_data import Batch, Bytes

BLEND, DEPTH_TEST, SCISSOR_TEST = 0x0BE2, 0x0B71, 0x0C11
EQUAL, LESS_OR_EQUAL, ALWAYS = 0x0202, 0x0203, 0x0207
_COLOUR_AND_DEPTH = 0x4100
_R32F = 0x822E
# OpenGL's internal format, the channels, and their type.
_FORMATS = {"metres": (_R32F, 1, VTK_FLOAT), "bytes": (0x8058, 4, VTK_UNSIGNED_CHAR), "light": (0x881A, 4, VTK_FLOAT)}


def shader_source(name: str) -> str:
    """A file of `shaders/`, with its `#include` lines expanded."""
    text = resources.files("terrain.shaders").joinpath(name).read_text(encoding="utf-8")
    return re.sub(r'^#include "(.+)"$', lambda line: shader_source(line[1]), text, flags=re.MULTILINE)


def texture_of(window: Any, image: np.ndarray, repeating: bool = False) -> vtkTexture | vtkTextureObject:
    """Of bytes, which get mipmaps, or of float32, which a `vtkTexture` would clip to [0, 1]."""
    image = np.ascontiguousarray(image)
    rows, columns = image.shape[:2]
    if image.dtype != np.uint8:
        raw = _texture(window, vtkTextureObject.Linear)
        raw.SetInternalFormat(_R32F)
        raw.Create2DFromRaw(columns, rows, 1, VTK_FLOAT, image)
        return raw
    data, texture = vtkImageData(), vtkTexture()
    data.SetDimensions(columns, rows, 1)
    data.GetPointData().SetScalars(numpy_to_vtk(image.reshape(rows * columns, -1)))
    texture.SetInputData(data)
    texture.SetColorModeToDirectScalars()
    texture.InterpolateOn()
    texture.MipmapOn()
    texture.SetMaximumAnisotropicFiltering(1)
    texture.SetWrap(vtkTexture.Repeat if repeating else vtkTexture.ClampToEdge)
    return texture


def _texture(window: Any, filtering: int) -> vtkTextureObject:
    texture, wrap = vtkTextureObject(), vtkTextureObject.ClampToEdge
    texture.SetContext(window)
    texture.SetMinificationFilter(filtering)
    texture.SetMagnificationFilter(filtering)
    texture.SetWrapS(wrap)
    texture.SetWrapT(wrap)
    return texture


class Framebuffer:
    """Images to draw into, each of a kind in `_FORMATS`."""

    def __init__(self, window: Any, size: tuple[int, int], kinds: Sequence[str]) -> None:
        self.size, self._window = size, window
        self.textures = [_texture(window, vtkTextureObject.Nearest) for _ in kinds]
        self._buffer = vtkOpenGLFramebufferObject()
        self._buffer.SetContext(window)
        window.GetState().PushFramebufferBindings()
        self._buffer.Bind()
        for index, (texture, kind) in enumerate(zip(self.textures, kinds, strict=True)):
            internal, channels, number = _FORMATS[kind]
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

    def pixels(self) -> Bytes:
        """The first image, which is of bytes."""
        image = np.empty((*self.size[::-1], 4), np.uint8)
        self.textures[0].Download().Download2D(VTK_UNSIGNED_CHAR, image, self.size, 4, (0, 0))
        return image

    def release(self) -> None:
        self._buffer.ReleaseGraphicsResources(self._window)
        for texture in (*self.textures, self._depth):
            texture.ReleaseGraphicsResources(self._window)


class DrawCall:
    """Triangles with their two shaders."""

    def __init__(self, renderer: Any, batch: Batch, vertex: str, fragment: str, defined: Sequence[str] = ()) -> None:
        self._renderer, self._actor, self._mapper = renderer, vtkActor(), vtkOpenGLPolyDataMapper()
        self._values: dict[str, Any] = {}
        mesh, points, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
        points.SetData(numpy_to_vtk(np.ascontiguousarray(batch.points)))
        cells.SetData(3, numpy_to_vtk(batch.triangles.ravel(), deep=True))
        mesh.SetPoints(points)
        mesh.SetPolys(cells)
        for name, values in batch.attributes.items():
            array = numpy_to_vtk(np.ascontiguousarray(values))
            array.SetName(name)
            mesh.GetPointData().AddArray(array)
            self._mapper.MapDataArrayToVertexAttribute(name, name, 0, -1)
        self._mapper.SetInputData(mesh)
        self._mapper.SetVBOShiftScaleMethod(0)
        self._actor.SetMapper(self._mapper)
        self._actor.GetProperty().LightingOff()
        head = "//VTK::System::Dec\n" + "".join(f"#define {name}\n" for name in defined)
        self._actor.GetShaderProperty().SetVertexShaderCode(head + shader_source(vertex))
        self._actor.GetShaderProperty().SetFragmentShaderCode(f"{head}//VTK::Output::Dec\n{shader_source(fragment)}")
        uniforms = self._values

        @calldata_type(VTK_OBJECT)
        def before_drawing(mapper: Any, event: str, program: Any) -> None:
            _feed(program, uniforms, renderer)

        self._mapper.AddObserver("UpdateShaderEvent", before_drawing)

    def draw(self, values: Mapping[str, Any]) -> None:
        """`values` are numbers and textures, by the names of their uniforms."""
        self._values.update(values)
        self._mapper.Render(self._renderer, self._actor)
        for value in values.values():
            if isinstance(value, vtkTextureObject):
                value.Deactivate()
            elif isinstance(value, vtkTexture):
                value.PostRender(self._renderer)
        self._values.clear()

    def release(self) -> None:
        self._mapper.ReleaseGraphicsResources(self._renderer.GetRenderWindow())


def _feed(program: Any, values: Mapping[str, Any], renderer: Any) -> None:
    for name, value in values.items():
        if not program.IsUniformUsed(name):
            continue
        if isinstance(value, vtkTextureObject):
            value.Activate()
            program.SetUniformi(name, value.GetTextureUnit())
        elif isinstance(value, vtkTexture):
            value.Render(renderer)
            program.SetUniformi(name, value.GetTextureUnit())
        elif len(numbers := np.ravel(value).astype(float).tolist()) == 1:
            program.SetUniformf(name, numbers[0])
        else:
            getattr(program, f"SetUniform{len(numbers)}f")(name, numbers)
