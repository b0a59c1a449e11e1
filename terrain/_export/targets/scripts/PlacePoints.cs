// Adds the points of a CSV file to a Terrain as trees. See import.txt.
using System.Collections.Generic;
using System.Globalization;
using UnityEngine;

[RequireComponent(typeof(Terrain))]
public class PlacePoints : MonoBehaviour
{
    public TextAsset points;
    [Tooltip("Which of the Terrain's trees, counted from 0. Its present instances are replaced.")]
    public int tree;

    [ContextMenu("Place Points")]
    void Place()
    {
        TerrainData data = GetComponent<Terrain>().terrainData;
        var instances = new List<TreeInstance>(data.treeInstances);
        instances.RemoveAll(instance => instance.prototypeIndex == tree);
        string[] lines = points.text.Split('\n');
        for (int line = 1; line < lines.Length; line++)
        {
            string[] fields = lines[line].Split(',');
            if (fields.Length < 5) continue;
            float[] values = System.Array.ConvertAll(fields, field => float.Parse(field, CultureInfo.InvariantCulture));
            Vector3 local = new Vector3(values[0], values[1], values[2]) - transform.position;
            instances.Add(new TreeInstance
            {
                prototypeIndex = tree,
                position = new Vector3(local.x / data.size.x, local.y / data.size.y, local.z / data.size.z),
                rotation = values[3] * Mathf.Deg2Rad,
                widthScale = values[4],
                heightScale = values[4],
                color = Color.white,
                lightmapColor = Color.white,
            });
        }
        data.SetTreeInstances(instances.ToArray(), true);
    }
}
