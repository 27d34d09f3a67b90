using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace Sperl;

/// <summary>
/// An immutable vector: a continuous state, action or shock. Write one as a number, <c>1.5</c>, or as a list,
/// <c>[wealth, income]</c>. Two vectors are equal when their components are. Up to two components need no allocation.
/// </summary>
[CollectionBuilder(typeof(Vec), nameof(Of))]
public readonly struct Vec : IEquatable<Vec>, IEnumerable<double>
{
    private readonly double first;
    private readonly double second;
    private readonly double[]? all;

    private Vec(int length, double first, double second, double[]? all)
    {
        Length = length;
        this.first = first;
        this.second = second;
        this.all = all;
    }

    /// <summary>The number of components.</summary>
    public int Length { get; }

    /// <summary>One component, counted from 0.</summary>
    public double this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            (uint)index >= (uint)Length ? NoSuchComponent(index, Length)
            : index == 0 ? first
            : index == 1 ? second
            : all![index];
    }

    internal bool IsFinite
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            foreach (double component in all.AsSpan())
            {
                if (!double.IsFinite(component))
                    return false;
            }
            return double.IsFinite(first) && double.IsFinite(second);
        }
    }

    /// <summary>Copies the components into a new vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec Of(params ReadOnlySpan<double> components) =>
        components.Length switch
        {
            0 => default,
            1 => new(1, components[0], 0, null),
            2 => new(2, components[0], components[1], null),
            _ => new(components.Length, components[0], components[1], components.ToArray()),
        };

    /// <summary>A number is a vector of one component.</summary>
    public static implicit operator Vec(double value) => new(1, value, 0, null);

    /// <summary>Whether all components are equal.</summary>
    public static bool operator ==(Vec left, Vec right) => left.Equals(right);

    /// <summary>Whether any component differs.</summary>
    public static bool operator !=(Vec left, Vec right) => !left.Equals(right);

    /// <inheritdoc/>
    public bool Equals(Vec other) =>
        Length == other.Length
        && first.Equals(other.first)
        && second.Equals(other.second)
        && all.AsSpan().SequenceEqual(other.all);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is Vec other && Equals(other);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(first, second, all?[^1]);

    /// <inheritdoc/>
    public IEnumerator<double> GetEnumerator()
    {
        for (int i = 0; i < Length; i++)
            yield return this[i];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The components in brackets, whatever the culture.</summary>
    public override string ToString() =>
        $"[{string.Join(", ", this.Select(x => x.ToString("G6", CultureInfo.InvariantCulture)))}]";

    /// <summary>A vector of one or two components, with another first one.</summary>
    internal Vec WithFirst(double component) => new(Length, component, second, null);

    /// <summary>Itself, as an argument that must be finite.</summary>
    internal Vec Finite() => IsFinite ? this : throw new ArgumentException($"The state {this} is not finite.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void CopyTo(Span<double> target)
    {
        if (all is not null)
        {
            all.CopyTo(target);
            return;
        }
        for (int i = 0; i < Length; i++)
            target[i] = this[i];
    }

    private static double NoSuchComponent(int index, int length) =>
        throw new ArgumentOutOfRangeException(nameof(index), $"A vector of {length} components has no component {index}.");
}
