using System.Runtime.InteropServices;
using System.Text;

namespace Sperl;

/// <summary>
/// A binary stream that is either written or read by the same calls, so that a type lists its state once and the two directions
/// cannot drift apart.
/// </summary>
internal sealed class Archive(Stream stream, bool isReading)
{
    public bool IsReading => isReading;

    /// <summary>The format of the checkpoint that is read. Anything else is in the latest.</summary>
    public int Format { get; init; } = int.MaxValue;

    public void Serialise<T>(ref T value)
        where T : unmanaged => Serialise(new Span<T>(ref value));

    /// <summary>For numbers whose count both sides know.</summary>
    public void Serialise<T>(Span<T> values)
        where T : unmanaged
    {
        if (isReading)
            stream.ReadExactly(MemoryMarshal.AsBytes(values));
        else
            stream.Write(MemoryMarshal.AsBytes(values));
    }

    /// <summary>Writes the value and returns it, or returns the one that was written.</summary>
    public T Value<T>(T value)
        where T : unmanaged
    {
        Serialise(ref value);
        return value;
    }

    /// <summary>Writes the array and returns it, or returns a new one with what was written.</summary>
    public T[] Array<T>(T[]? values)
        where T : unmanaged
    {
        int length = Value(values?.Length ?? 0);
        T[] result = isReading ? new T[length] : values ?? [];
        Serialise(result.AsSpan());
        return result;
    }

    public string Text(string text) => Encoding.UTF8.GetString(Array(Encoding.UTF8.GetBytes(text)));

    /// <summary>
    /// Serialises a list in place. When reading, <paramref name="item"/> is given the default and returns what it read.
    /// </summary>
    public void List<T>(List<T> items, Func<T?, T> item)
    {
        int count = Value(items.Count);
        if (isReading)
            items.Clear();
        for (int i = 0; i < count; i++)
        {
            if (isReading)
                items.Add(item(default));
            else
                item(items[i]);
        }
    }
}
