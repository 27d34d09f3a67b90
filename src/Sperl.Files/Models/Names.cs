using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Sperl.Files;

/// <summary>
/// A model's state or action names. 1 and 1.0 are one name, as first spelled, because spreadsheets turn one into the other.
/// </summary>
internal sealed class Names
{
    private const int LongestOnStack = 128;

    private readonly List<string> names = [];

    /// <summary>The name for each spelling that has been met, and for each number without its zeros.</summary>
    private readonly Dictionary<string, string> spellings = [];
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> spellingsBySpan;

    /// <summary>
    /// The name for each cell of up to eight bytes, packed into a number. Finding one reads no string from memory.
    /// </summary>
    private readonly Dictionary<ulong, string?> shortCells = [];

    public Names() => spellingsBySpan = spellings.GetAlternateLookup<ReadOnlySpan<char>>();

    public IReadOnlyList<string> All => names;

    public Names Copy()
    {
        var copy = new Names();
        names.ForEach(name => copy.Add(name));
        return copy;
    }

    public string Add(string name)
    {
        string key = KeyOf(name);
        if (!spellings.TryGetValue(key, out string? known))
        {
            spellings[key] = known = name;
            names.Add(name);
        }
        spellings[name] = known;
        return known;
    }

    /// <summary>Adds a cell of a table, without making a string of a name that is known. Null if it is empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public string? Add(ReadOnlySpan<byte> cell)
    {
        if (cell.Length > sizeof(ulong) || cell is [0, ..])
            return Decode(cell);
        ulong packed = 0;
        foreach (byte letter in cell)
            packed = (packed << 8) | letter;

        // Fibonacci hashing: the factor is 2⁶⁴ over the golden ratio. It is odd, so distinct cells keep distinct keys.
        ref string? name = ref CollectionsMarshal.GetValueRefOrAddDefault(shortCells, packed * 0x9E3779B97F4A7C15, out _);
        return name ??= Decode(cell);
    }

    /// <summary>The name, also behind the apostrophe that keeps a spreadsheet from running it as a formula.</summary>
    public string? Find(string name) =>
        spellings.GetValueOrDefault(KeyOf(name.Trim()))
        ?? (name is ['\'', .. var rest] ? spellings.GetValueOrDefault(rest) : null);

    /// <summary>
    /// A sentence on names that differ only in case, spacing, width or a final full stop, or null if there are none.
    /// </summary>
    public string? NearDuplicates(string kind)
    {
        var first = new Dictionary<string, string>(names.Count, StringComparer.OrdinalIgnoreCase);
        var pairs = new List<string>();
        foreach (string name in names)
        {
            string key = string.Join(
                ' ',
                Narrowed(name).TrimEnd('.').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            );
            if (!first.TryAdd(key, name))
                pairs.Add($"{Wording.Quote(first[key])} and {Wording.Quote(name)}");
        }
        if (pairs.Count == 0)
            return null;
        return $"{string.Join(", and ", pairs.Take(3))}{(pairs.Count > 3 ? $", and {pairs.Count - 3} more pairs," : "")} "
            + $"differ only in case or spacing, or the like, and count as different {kind}.";
    }

    /// <summary>The name without a fraction of zeros, so that 1 and 1.0 have one key.</summary>
    public static string KeyOf(string name) =>
        name.EndsWith('0') && name.AsSpan().TrimEnd('0') is [.. var whole, '.'] && long.TryParse(whole, out _)
            ? whole.ToString()
            : name;

    /// <summary>East Asian keyboards type Latin letters in full width, which Unicode places at a fixed distance.</summary>
    private static string Narrowed(string name) =>
        name.AsSpan().ContainsAnyInRange('！', '～')
            ? string.Concat(name.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter))
            : name;

    private string? Decode(ReadOnlySpan<byte> cell)
    {
        Span<char> letters = stackalloc char[LongestOnStack];
        bool fits = Encoding.UTF8.TryGetChars(cell, letters, out int length);
        if (fits && spellingsBySpan.TryGetValue(letters[..length], out string? known))
            return known;
        string name = Encoding.UTF8.GetString(cell).Trim();
        return name == "" ? null : Add(name);
    }
}
