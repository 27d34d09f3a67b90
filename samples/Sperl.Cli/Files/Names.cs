namespace Sperl.Cli;

/// <summary>
/// A model's state or action names. 1 and 1.0 are one name, as first spelled, because spreadsheets turn one into the other.
/// </summary>
internal sealed class Names
{
    private readonly Dictionary<string, string> spellings = [];

    public IEnumerable<string> All => spellings.Values;

    public string Add(string name)
    {
        string key = KeyOf(name);
        return spellings.TryGetValue(key, out string? known) ? known : spellings[key] = name;
    }

    public string? Find(string name) => spellings.GetValueOrDefault(KeyOf(name.Trim()));

    private static string KeyOf(string name) =>
        name.EndsWith('0') && name.AsSpan().TrimEnd('0') is [.. var whole, '.'] && long.TryParse(whole, out _)
            ? whole.ToString()
            : name;
}
