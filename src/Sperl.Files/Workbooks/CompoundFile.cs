using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Sperl.Files;

/// <summary>
/// The container of an .xls file: named streams, each a chain of sectors. Offsets are those of Microsoft's format [MS-CFB].
/// </summary>
internal sealed class CompoundFile
{
    private const int EntryBytes = 128;
    private const int MiniSectorBytes = 64;

    private readonly byte[] file;
    private readonly int sectorBytes;

    /// <summary>The allocation table: for each sector, the next in its chain, or a negative number.</summary>
    private readonly int[] next;

    public CompoundFile(byte[] file)
    {
        this.file = file;
        sectorBytes = 1 << ReadUInt16LittleEndian(file.AsSpan(30));

        // The header lists the table's first sectors. Each further list ends with the number of the one after it.
        List<int> tableSectors = [.. Numbers(file[76..512])];
        var visited = new HashSet<int>();
        int list = NumberAt(68);
        while (list >= 0 && visited.Add(list))
        {
            int[] numbers = Numbers(Sector(list));
            tableSectors.AddRange(numbers[..^1]);
            list = numbers[^1];
        }
        next = Numbers(Joined(tableSectors.Where(sector => sector >= 0).Distinct().Select(Sector)));
    }

    /// <summary>The first stream with one of these names, or null.</summary>
    public byte[]? Find(params string[] names)
    {
        byte[][] entries = [.. Read(NumberAt(48)).Chunk(EntryBytes)];
        static string NameOf(byte[] entry) => Encoding.Unicode.GetString(entry, 0, 64).Split('\0')[0];
        static int StartOf(byte[] entry) => ReadInt32LittleEndian(entry.AsSpan(116));
        if (Array.Find(entries, entry => names.Contains(NameOf(entry), StringComparer.OrdinalIgnoreCase)) is not { } found)
            return null;
        if (ReadInt32LittleEndian(found.AsSpan(120)) >= NumberAt(56))
            return Read(StartOf(found));

        // A short stream lies in small sectors, within the stream of the root entry, and with a table of their own.
        byte[][] miniSectors = [.. Read(StartOf(entries[0])).Chunk(MiniSectorBytes)];
        return Joined(Chain(Numbers(Read(NumberAt(60))), StartOf(found)).Select(sector => miniSectors[sector]));
    }

    private static IEnumerable<int> Chain(int[] table, int first)
    {
        var visited = new HashSet<int>();
        for (int sector = first; sector >= 0 && visited.Add(sector); sector = table[sector])
            yield return sector;
    }

    private static int[] Numbers(byte[] bytes) =>
        [.. Enumerable.Range(0, bytes.Length / sizeof(int)).Select(i => ReadInt32LittleEndian(bytes.AsSpan(i * sizeof(int))))];

    private static byte[] Joined(IEnumerable<byte[]> parts) => [.. parts.SelectMany(part => part)];

    private int NumberAt(int offset) => ReadInt32LittleEndian(file.AsSpan(offset));

    private byte[] Read(int first) => Joined(Chain(next, first).Select(Sector));

    // Some writers leave the last sector short.
    private byte[] Sector(int number)
    {
        int start = checked((number + 1) * sectorBytes);
        return file[start..Math.Min(start + sectorBytes, file.Length)];
    }
}
