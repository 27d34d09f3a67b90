using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;

namespace Sperl;

/// <summary>What a state holds at this moment, as text, for states whose own equality does not look inside them.</summary>
internal static class StateContents
{
    public const string Remedy = "Use numbers, strings, a Vec, or tuples or records of them.";

    // Enough for a record of grids, and few enough that a state which links to a whole graph costs little.
    private const int Depth = 4;
    private const int MostParts = 2000;

    /// <summary>Whether states of this type are plain values, which can neither be shared nor change.</summary>
    public static bool AreValues<TState>() =>
        !RuntimeHelpers.IsReferenceOrContainsReferences<TState>()
        || typeof(TState) == typeof(string)
        || typeof(TState) == typeof(Vec);

    public static ModelException Changed<TState>() =>
        new(
            $"A state of type {typeof(TState).Name} changed after it was seen, so the states cannot be told apart. "
                + $"Return a new state from each step, and never change it. {Remedy}"
        );

    /// <summary>Its items or fields, and theirs in turn.</summary>
    public static string Of(object? state)
    {
        var text = new StringBuilder();
        int parts = 0;
        Append(state, Depth);
        return text.ToString();

        void Append(object? item, int depth)
        {
            if (item is null or string or IFormattable or bool or Pointer)
            {
                text.Append(CultureInfo.InvariantCulture, $"{(item is Pointer ? null : item)} ");
                return;
            }
            text.Append('(');
            foreach (object? part in (depth == 0 ? [] : PartsOf(item)).TakeWhile(_ => parts++ < MostParts))
                Append(part, depth - 1);
            text.Append(')');
        }
    }

    /// <summary>Only the lists that the state is, or holds as a tuple. Other parts may be caches, which are free to change.</summary>
    public static string OfLists(object? state) =>
        state switch
        {
            IList => Of(state),
            ITuple tuple => string.Concat(Enumerable.Range(0, tuple.Length).Select(index => OfLists(tuple[index] as Array))),
            _ => "",
        };

    private static IEnumerable<object?> PartsOf(object item)
    {
        if (item is Array or IList and not ValueType)
            return ((IEnumerable)item).Cast<object?>();
        const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        return item is Delegate ? [] : item.GetType().GetFields(Own).Select(field => field.GetValue(item));
    }
}
