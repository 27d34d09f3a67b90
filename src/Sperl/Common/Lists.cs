using System.Runtime.InteropServices;

namespace Sperl;

internal static class Lists
{
    /// <summary>The items in place. The span is valid until the list changes its length.</summary>
    public static Span<T> AsSpan<T>(this List<T> list) => CollectionsMarshal.AsSpan(list);
}
