// Builds the level that a level.json describes, in the open scene. Building again replaces the level.
// Copy this file into Assets, and choose Tools > Terrain > Build Level.
#if UNITY_EDITOR
using System;
using System.Collections.Generic;
using System.Globalization;
using System.IO;
using System.Linq;
using System.Text;
using UnityEditor;
using UnityEditor.SceneManagement;
using UnityEngine;
using UnityEngine.Rendering;
using Object = UnityEngine.Object;

namespace TerrainLevels
{
    public class BuildLevel
    {
        const string Levels = "Assets/Levels";
        const float WaterOpacity = 0.8f;
        // Metres to the camera's far plane, at most.
        const float Furthest = 100000;

        Level level;
        string source, folder;
        Transform root;

        [MenuItem("Tools/Terrain/Build Level")]
        static void Choose()
        {
            string file = EditorUtility.OpenFilePanel("Choose level.json", "", "json");
            if (file != "") Build(file);
        }

        public static void Build(string file)
        {
            Level level = JsonUtility.FromJson<Level>(File.ReadAllText(file));
            if (level.target != "unity")
                throw new ArgumentException("Choose the level.json of a folder that was written with --target unity.");
            string folder = Levels + "/" + string.Concat(level.name.Select(c => char.IsLetterOrDigit(c) ? c : '_'));
            new BuildLevel { level = level, source = Path.GetDirectoryName(file), folder = folder }.Run();
        }

        void Run()
        {
            Clear();
            root = new GameObject(RootName).transform;
            TerrainLayer[] layers = level.materials.Select(Layer).ToArray();
            TreePrototype[][] trees = level.models.Select(Prototypes).ToArray();
            Material water = WaterMaterial();
            foreach (Tile tile in level.tiles)
            {
                AddGround(tile, layers, trees);
                if (tile.water == "") continue;
                var surface = new Glb(Source(tile.water));
                if (surface.Count > 0) Place(surface.Mesh(0, false), water, "Water" + tile.suffix);
            }
            var backdrop = new Glb(Source(level.backdrop.file));
            Material beyond = Saved(Lit(Imported("backdrop.png", backdrop.Image(0))), "backdrop.mat");
            Place(backdrop.Mesh(0, false), beyond, "Backdrop");
            if (backdrop.Count > 1) Place(backdrop.Mesh(1, false), water, "Sea");
            AddSky();
            AddCamera();
            AssetDatabase.SaveAssets();
            EditorSceneManager.MarkSceneDirty(root.gameObject.scene);
        }

        string RootName => "Level " + level.name;

        static bool IsHdrp => GraphicsSettings.currentRenderPipeline != null
            && GraphicsSettings.currentRenderPipeline.GetType().Name.StartsWith("HD", StringComparison.Ordinal);

        void Clear()
        {
            foreach (GameObject old in UnityEngine.SceneManagement.SceneManager.GetActiveScene().GetRootGameObjects())
                if (old.name == RootName) Object.DestroyImmediate(old);
            if (AssetDatabase.IsValidFolder(folder)) AssetDatabase.MoveAssetToTrash(folder);
            Directory.CreateDirectory(folder);
            AssetDatabase.Refresh();
        }

        // ---- The ground

        TerrainLayer Layer(Surface entry)
        {
            var layer = new TerrainLayer
            {
                diffuseTexture = Copied(entry.colour, false),
                normalMapTexture = Copied(entry.normal, true),
                tileSize = new Vector2(entry.tile, entry.tile),
                smoothness = 1 - entry.mean_roughness,
            };
            return Saved(layer, entry.name + ".terrainlayer");
        }

        void AddGround(Tile tile, TerrainLayer[] layers, TreePrototype[][] trees)
        {
            // It must be an asset before it is painted, or its splat maps are not saved with it.
            TerrainData data = Saved(new TerrainData(), "Ground" + tile.suffix + ".asset");
            data.heightmapResolution = tile.columns;
            data.alphamapResolution = tile.columns - 1;
            data.baseMapResolution = Math.Min(tile.columns - 1, 2048);
            data.size = Vector(level.ground.terrain_size);
            data.SetHeights(0, 0, Heights(tile));
            data.terrainLayers = layers;
            data.SetAlphamaps(0, 0, Weights(tile, data.alphamapResolution));
            data.treePrototypes = trees.SelectMany(variants => variants).ToArray();
            data.SetTreeInstances(Trees(tile, data.size).ToArray(), true);

            Terrain terrain = Terrain.CreateTerrainGameObject(data).GetComponent<Terrain>();
            terrain.name = "Ground" + tile.suffix;
            terrain.transform.SetParent(root, false);
            terrain.transform.position = Vector(tile.position);
            terrain.allowAutoConnect = true;
            terrain.drawInstanced = true;
            terrain.treeDistance = level.camera.far;
        }

        float[,] Heights(Tile tile)
        {
            byte[] bytes = File.ReadAllBytes(Source(tile.heights));
            var heights = new float[tile.rows, tile.columns];
            for (int row = 0, at = 0; row < tile.rows; row++)
                for (int column = 0; column < tile.columns; column++, at += 2)
                    heights[row, column] = (bytes[at] | bytes[at + 1] << 8) / 65536f;
            return heights;
        }

        float[,,] Weights(Tile tile, int side)
        {
            var weights = new float[side, side, level.materials.Length];
            for (int file = 0; file < tile.weights.Length; file++)
            {
                var image = new Texture2D(2, 2, TextureFormat.RGBA32, false, true);
                image.LoadImage(File.ReadAllBytes(Source(tile.weights[file])));
                Color32[] pixels = image.GetPixels32();
                int width = image.width, channels = Math.Min(4, level.materials.Length - 4 * file);
                for (int row = 0; row < side; row++)
                    for (int column = 0; column < side; column++)
                    {
                        Color pixel = pixels[row * width / side * width + column * width / side];
                        for (int channel = 0; channel < channels; channel++)
                            weights[row, column, 4 * file + channel] = pixel[channel];
                    }
                Object.DestroyImmediate(image);
            }
            return weights;
        }

        // ---- Plants and rocks

        // A prefab for each variant. Only with a LOD Group does a Terrain turn its trees.
        TreePrototype[] Prototypes(Model entry)
        {
            var glb = new Glb(Source(entry.file));
            int levels = entry.ranges.Length;
            Material material = Lit(Imported(entry.name + "_atlas.png", glb.Image(0), false, entry.cutoff));
            // Unity's shaders ignore the colours of vertices, which darken a crown.
            material.color = glb.MeanColour(0).gamma;
            if (entry.cutoff > 0) CutOut(material, entry.cutoff);
            Saved(material, entry.name + "_model.mat");
            var prototypes = new TreePrototype[entry.variants];
            for (int variant = 0; variant < entry.variants; variant++)
            {
                var model = new GameObject(entry.name + "_" + variant);
                var lods = new LOD[levels];
                for (int lod = 0; lod < levels; lod++)
                {
                    Mesh mesh = glb.Mesh(variant * levels + lod, entry.cutoff > 0);
                    Renderer renderer = Shown(Saved(mesh, model.name + "_LOD" + lod + ".asset"), material, "LOD" + lod);
                    renderer.transform.SetParent(model.transform, false);
                    // The share of the screen's height that it fills at that range, in a view of 60 degrees.
                    lods[lod] = new LOD(entry.height / (1.155f * entry.ranges[lod]), new[] { renderer });
                }
                LODGroup group = model.AddComponent<LODGroup>();
                group.SetLODs(lods);
                group.RecalculateBounds();
                GameObject prefab = PrefabUtility.SaveAsPrefabAsset(model, folder + "/" + model.name + ".prefab");
                prototypes[variant] = new TreePrototype { prefab = prefab };
                Object.DestroyImmediate(model);
            }
            return prototypes;
        }

        IEnumerable<TreeInstance> Trees(Tile tile, Vector3 size)
        {
            for (int model = 0, first = 0; model < level.models.Length; first += level.models[model++].variants)
                foreach (string line in File.ReadLines(Source(tile.points[model])).Skip(1))
                {
                    // x, y, z, rotation and scale.
                    float[] values = Array.ConvertAll(line.Split(','), Number);
                    // As in Terrain's picture, the tenths of a degree, counted anticlockwise, pick the variant.
                    int variant = Mathf.RoundToInt(3600 - 10 * values[3]) % level.models[model].variants;
                    Vector3 local = Vector(values) - Vector(tile.position);
                    yield return new TreeInstance
                    {
                        prototypeIndex = first + variant,
                        position = new Vector3(local.x / size.x, local.y / size.y, local.z / size.z),
                        rotation = values[3] * Mathf.Deg2Rad,
                        widthScale = values[4],
                        heightScale = values[4],
                        color = Color.white,
                        lightmapColor = Color.white,
                    };
                }
        }

        // ---- Air, light and the camera

        void AddSky()
        {
            Light sun = Object.FindObjectsByType<Light>(FindObjectsSortMode.None)
                .FirstOrDefault(light => light.type == LightType.Directional);
            if (sun == null) sun = Child("Sun").AddComponent<Light>();
            sun.type = LightType.Directional;
            sun.shadows = LightShadows.Soft;
            sun.transform.rotation = Quaternion.LookRotation(-Vector(level.sun.direction));
            // HDRP has its own units of light, and takes its sky and fog from a Volume.
            if (IsHdrp) return;
            sun.color = Colour(level.sun.colour);
            sun.useColorTemperature = false;
            sun.intensity = level.sun.strength * level.sky.exposure;

            var sky = new Material(Shader.Find("Skybox/Panoramic"));
            sky.SetTexture("_MainTex", Copied(level.sky.ambient, false));
            sky.SetFloat("_Exposure", level.sky.exposure);
            // The panorama has the north in its middle, and the shader has X there.
            sky.SetFloat("_Rotation", 90);
            RenderSettings.skybox = Saved(sky, "sky.mat");
            RenderSettings.sun = sun;
            RenderSettings.ambientMode = AmbientMode.Skybox;
            RenderSettings.fog = level.sky.haze > 0;
            RenderSettings.fogMode = FogMode.Exponential;
            RenderSettings.fogDensity = level.sky.haze;
            RenderSettings.fogColor = Colour(level.sky.haze_colour);
            DynamicGI.UpdateEnvironment();
        }

        void AddCamera()
        {
            Camera camera = Child("Camera").AddComponent<Camera>();
            camera.transform.position = Vector(level.camera.position);
            camera.transform.LookAt(Vector(level.camera.look_at));
            camera.fieldOfView = level.camera.field_of_view;
            camera.farClipPlane = Mathf.Min(level.camera.far, Furthest);
            camera.depth = 1;
            if (SceneView.lastActiveSceneView != null) SceneView.lastActiveSceneView.AlignViewToObject(camera.transform);
        }

        // ---- Materials

        // The built-in pipeline, URP and HDRP name their settings differently, and each ignores the others' names.
        static Material Lit(Texture texture, float smoothness = 0)
        {
            RenderPipelineAsset pipeline = GraphicsSettings.currentRenderPipeline;
            var material = new Material(pipeline != null ? pipeline.defaultMaterial.shader : Shader.Find("Standard"));
            material.mainTexture = texture;
            material.enableInstancing = true;
            Set(material, smoothness, "_Glossiness", "_Smoothness");
            return material;
        }

        static void CutOut(Material material, float cutoff)
        {
            Set(material, 1, "_Mode", "_AlphaClip", "_AlphaCutoffEnable");
            Set(material, cutoff, "_Cutoff", "_AlphaCutoff");
            material.EnableKeyword("_ALPHATEST_ON");
            material.SetOverrideTag("RenderType", "TransparentCutout");
            material.renderQueue = (int)RenderQueue.AlphaTest;
        }

        Material WaterMaterial()
        {
            Material material = Lit(null, 0.92f);
            Color colour = Color.Lerp(Colour(level.water.deeps), Colour(level.water.shallows), 0.4f);
            material.color = new Color(colour.r, colour.g, colour.b, WaterOpacity);
            Set(material, 2, "_Mode");
            Set(material, 1, "_Surface", "_SurfaceType");
            Set(material, (int)BlendMode.SrcAlpha, "_SrcBlend");
            Set(material, (int)BlendMode.OneMinusSrcAlpha, "_DstBlend");
            Set(material, 0, "_ZWrite");
            bool isBuiltIn = GraphicsSettings.currentRenderPipeline == null;
            material.EnableKeyword(isBuiltIn ? "_ALPHABLEND_ON" : "_SURFACE_TYPE_TRANSPARENT");
            material.SetOverrideTag("RenderType", "Transparent");
            material.renderQueue = (int)RenderQueue.Transparent;
            return Saved(material, "water.mat");
        }

        static void Set(Material material, float value, params string[] names)
        {
            foreach (string name in names.Where(material.HasProperty)) material.SetFloat(name, value);
        }

        // ---- Objects, assets and files

        void Place(Mesh mesh, Material material, string name)
        {
            Renderer renderer = Shown(Saved(mesh, name + ".asset"), material, name);
            renderer.shadowCastingMode = ShadowCastingMode.Off;
            renderer.transform.SetParent(root, false);
            renderer.transform.position = Vector(level.origin);
        }

        static Renderer Shown(Mesh mesh, Material material, string name)
        {
            var holder = new GameObject(name);
            holder.AddComponent<MeshFilter>().sharedMesh = mesh;
            Renderer renderer = holder.AddComponent<MeshRenderer>();
            renderer.sharedMaterial = material;
            return renderer;
        }

        GameObject Child(string name)
        {
            var child = new GameObject(name);
            child.transform.SetParent(root, false);
            return child;
        }

        Texture2D Copied(string file, bool normals) =>
            Imported(Path.GetFileName(file), File.ReadAllBytes(Source(file)), normals);

        Texture2D Imported(string name, byte[] bytes, bool normals = false, float cutoff = 0)
        {
            string path = folder + "/" + name;
            File.WriteAllBytes(path, bytes);
            AssetDatabase.ImportAsset(path);
            var importer = (TextureImporter)AssetImporter.GetAtPath(path);
            importer.textureType = normals ? TextureImporterType.NormalMap : TextureImporterType.Default;
            // A panorama's mipmaps would draw a line where its ends meet.
            importer.mipmapEnabled = name != level.sky.ambient;
            importer.mipMapsPreserveCoverage = cutoff > 0;
            importer.alphaTestReferenceValue = cutoff;
            importer.SaveAndReimport();
            return AssetDatabase.LoadAssetAtPath<Texture2D>(path);
        }

        T Saved<T>(T asset, string name) where T : Object
        {
            AssetDatabase.CreateAsset(asset, folder + "/" + name);
            return asset;
        }

        string Source(string file) => Path.Combine(source, file);

        static float Number(string text) => float.Parse(text, CultureInfo.InvariantCulture);

        static Vector3 Vector(float[] values) => new Vector3(values[0], values[1], values[2]);

        static Color Colour(float[] linear) => new Color(linear[0], linear[1], linear[2]).gamma;
    }

    // Reads the GLB files of this folder, so that no package is needed. Their values are packed floats.
    class Glb
    {
        readonly byte[] bytes;
        readonly Gltf tables;
        readonly int start;

        public Glb(string path)
        {
            bytes = File.ReadAllBytes(path);
            int length = BitConverter.ToInt32(bytes, 12);
            tables = JsonUtility.FromJson<Gltf>(Encoding.UTF8.GetString(bytes, 20, length));
            start = 20 + length + 8;
        }

        public int Count => tables.meshes == null ? 0 : tables.meshes.Length;

        public byte[] Image(int index) => View<byte>(tables.images[index].bufferView, 1);

        // Z runs south in glTF and north here, which also turns every triangle over.
        public Mesh Mesh(int index, bool bothSides)
        {
            Gltf.Primitive primitive = tables.meshes[index].primitives[0];
            int[] corners = View<int>(tables.accessors[primitive.indices].bufferView, 4);
            var mesh = new Mesh { indexFormat = IndexFormat.UInt32 };
            mesh.vertices = Rows(primitive.attributes.POSITION, 3, (v, i) => new Vector3(v[i], v[i + 1], -v[i + 2]));
            mesh.normals = Rows(primitive.attributes.NORMAL, 3, (v, i) => new Vector3(v[i], v[i + 1], -v[i + 2]));
            mesh.uv = Rows(primitive.attributes.TEXCOORD_0, 2, (v, i) => new Vector2(v[i], 1 - v[i + 1]));
            mesh.triangles = Enumerable.Reverse(corners).Concat(bothSides ? corners : new int[0]).ToArray();
            return mesh;
        }

        public Color MeanColour(int index)
        {
            int accessor = tables.meshes[index].primitives[0].attributes.COLOR_0;
            Color[] colours = Rows(accessor, 3, (v, i) => new Color(v[i], v[i + 1], v[i + 2]));
            return colours.Aggregate((sum, colour) => sum + colour) / colours.Length;
        }

        T[] Rows<T>(int accessor, int width, Func<float[], int, T> make)
        {
            float[] values = View<float>(tables.accessors[accessor].bufferView, 4);
            return Enumerable.Range(0, values.Length / width).Select(row => make(values, row * width)).ToArray();
        }

        T[] View<T>(int index, int size)
        {
            Gltf.View view = tables.bufferViews[index];
            var values = new T[view.byteLength / size];
            Buffer.BlockCopy(bytes, start + view.byteOffset, values, 0, view.byteLength);
            return values;
        }
    }

    // JsonUtility fills these from the keys of the same names.
#pragma warning disable 649
    [Serializable] class Gltf
    {
        public Shape[] meshes;
        public Stored[] accessors, images;
        public View[] bufferViews;
        [Serializable] public class Shape { public Primitive[] primitives; }
        [Serializable] public class Primitive { public Attributes attributes; public int indices; }
        [Serializable] public class Attributes { public int POSITION, NORMAL, COLOR_0, TEXCOORD_0; }
        [Serializable] public class Stored { public int bufferView; }
        [Serializable] public class View { public int byteOffset, byteLength; }
    }

    [Serializable] class Level
    {
        public string name, target;
        public float[] origin;
        public Ground ground;
        public Tile[] tiles;
        public Surface[] materials;
        public Model[] models;
        public Water water;
        public Backdrop backdrop;
        public Sky sky;
        public Sun sun;
        public Viewpoint camera;
    }

    [Serializable] class Model
    {
        public string name, file;
        public int variants;
        public float height, cutoff;
        public float[] ranges;
    }

    [Serializable] class Tile
    {
        public string suffix, heights, water;
        public int columns, rows;
        public float[] position;
        public string[] weights, points;
    }

    [Serializable] class Ground { public float[] terrain_size; }
    [Serializable] class Surface { public string name, colour, normal; public float tile, mean_roughness; }
    [Serializable] class Water { public float[] shallows, deeps; }
    [Serializable] class Backdrop { public string file; }
    [Serializable] class Sky { public string ambient; public float exposure, haze; public float[] haze_colour; }
    [Serializable] class Sun { public float[] direction, colour; public float strength; }
    [Serializable] class Viewpoint { public float[] position, look_at; public float field_of_view, far; }
#pragma warning restore 649
}
#endif
