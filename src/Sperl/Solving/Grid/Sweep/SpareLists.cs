using System.Runtime.InteropServices;

namespace Sperl;

/// <summary>Lists that one thread uses again and again. A large solve would otherwise allocate them for each line.</summary>
internal sealed class SpareLists<T>
{
    // A line needs one list for each option.
    private const int MostSpares = 4;

    private readonly Stack<List<T>> spares = new();

    /// <summary>A list of so many items to fill in.</summary>
    public List<T> Borrow(int count = 0)
    {
        List<T> list = spares.TryPop(out var spare) ? spare : [];
        CollectionsMarshal.SetCount(list, count);
        return list;
    }

    /// <summary>Takes a list that its user has finished with.</summary>
    public void Recycle(List<T> list)
    {
        if (spares.Count < MostSpares)
            spares.Push(list);
    }
}
