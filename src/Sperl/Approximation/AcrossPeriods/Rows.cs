using System.Numerics.Tensors;

namespace Sperl;

/// <summary>The inputs of a <see cref="SharedFunction"/>: for each sample a time, and a row of numbers.</summary>
internal sealed class Rows(int count, int width)
{
    /// <summary>How many numbers <see cref="WithExtremes"/> adds.</summary>
    public const int Extremes = 2;

    public int Count => count;

    public int Width => width;

    public int[] Times { get; } = new int[count];

    public double[] Values { get; } = GC.AllocateUninitializedArray<double>(count * width);

    public Span<double> this[int row] => Values.AsSpan(row * width, width);

    public static Rows Of(ReadOnlySpan<Self<Vec>> selves)
    {
        var rows = new Rows(selves.Length, selves.IsEmpty ? 0 : selves[0].State.Length);
        for (int i = 0; i < selves.Length; i++)
        {
            if (selves[i].State.Length != rows.Width)
                throw new ModelException($"The states {selves[0].State} and {selves[i].State} differ in their dimension.");
            rows.Times[i] = selves[i].Time;
            selves[i].State.CopyTo(rows[i]);
        }
        return rows;
    }

    /// <summary>Each row, and then its greatest and its least number.</summary>
    public Rows WithExtremes()
    {
        var wider = new Rows(count, width + Extremes);
        Times.CopyTo(wider.Times, 0);
        for (int i = 0; i < count; i++)
        {
            var row = wider[i];
            this[i].CopyTo(row);
            (row[^2], row[^1]) = (TensorPrimitives.Max<double>(this[i]), TensorPrimitives.Min<double>(this[i]));
        }
        return wider;
    }

    public static Rows Join(IReadOnlyList<Rows> parts)
    {
        var whole = new Rows(parts.Sum(part => part.Count), parts.Max(part => part.Width));
        int first = 0;
        foreach (var part in parts)
        {
            part.Times.CopyTo(whole.Times, first);
            part.Values.CopyTo(whole.Values, first * whole.Width);
            first += part.Count;
        }
        return whole;
    }
}
