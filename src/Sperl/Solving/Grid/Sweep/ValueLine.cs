namespace Sperl;

/// <summary>What the selves along one line of the grid get, each by its own criterion. It is −∞ at a dead end.</summary>
internal sealed record ValueLine(double[] Points, double[] Breaks, double[] Values)
{
    /// <summary>The values at a mesh's nodes. Any dead end that the mesh did not know of gets breaks of its own.</summary>
    public static ValueLine Of(Mesh mesh, double[] values)
    {
        var breaks = new List<double>();
        for (int i = 0; i + 1 < values.Length; i++)
        {
            if (mesh.Nodes[i].Break is { } known)
                breaks.Add(known);
            else if (double.IsFinite(values[i]) != double.IsFinite(values[i + 1]))
                breaks.Add(double.IsFinite(values[i]) ? Math.BitIncrement(mesh.Nodes[i].X) : mesh.Nodes[i + 1].X);
        }
        return new(mesh.Points, [.. breaks], values);
    }

    public Curve ToCurve(Interpolation interpolation) =>
        new(Points, Breaks, Array.ConvertAll(Values, value => double.IsFinite(value) ? new[] { value } : null), interpolation);
}
