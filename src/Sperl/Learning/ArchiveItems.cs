namespace Sperl;

/// <summary>The user's own states and actions in a checkpoint.</summary>
internal static class ArchiveItems
{
    public static T Item<T>(this Archive archive, T? item)
    {
        byte[] json = archive.Array(archive.IsReading ? null : StoredJson.Write(item));
        return (archive.IsReading ? StoredJson.Read<T>(json) : item)!;
    }

    public static Vec Vector(this Archive archive, Vec vector)
    {
        Span<double> components = stackalloc double[archive.Value(vector.Length)];
        vector.CopyTo(components);
        archive.Serialise(components);
        return archive.IsReading ? Vec.Of(components) : vector;
    }

    public static void Serialise<T>(this Archive archive, Numbering<T> numbering)
        where T : notnull
    {
        List<T> items = [.. Enumerable.Range(0, numbering.Count).Select(id => numbering[id])];
        archive.List(items, archive.Item);
        items.ForEach(item => numbering.Add(item));
    }

    public static void Serialise<TKey, TValue>(this Archive archive, Dictionary<TKey, TValue> numbers)
        where TKey : unmanaged
        where TValue : unmanaged
    {
        TKey[] keys = archive.Array(numbers.Keys.ToArray());
        TValue[] values = archive.Array(numbers.Values.ToArray());
        for (int i = 0; i < keys.Length; i++)
            numbers[keys[i]] = values[i];
    }
}
