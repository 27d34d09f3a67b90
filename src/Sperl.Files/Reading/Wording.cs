namespace Sperl.Files;

/// <summary>Pieces of messages.</summary>
internal static class Wording
{
    private const int LongestQuoted = 60;
    private const int MostListed = 40;

    /// <summary>A value from a file, cut short enough for one line.</summary>
    public static string Quote(string value) =>
        value.Length <= LongestQuoted ? $"'{value}'" : $"'{value[..(LongestQuoted - 3)]}…'";

    public static string List(IEnumerable<string> names) =>
        string.Join(", ", names.Take(MostListed + 1).Select((name, index) => index < MostListed ? name : "…"));

    /// <summary>The nearest known word if one is near, and otherwise the known words.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        const int MostCompared = 100_000;
        const int LongestCompared = 100;
        string? nearest = known
            .Take(word.Length <= LongestCompared ? MostCompared : 0)
            .Where(other => Math.Abs(other.Length - word.Length) <= 3)
            .MinBy(other => EditDistance(word, other));
        bool isNear = nearest is not null && EditDistance(word, nearest) <= Math.Max(2, word.Length / 3);
        return isNear ? $"Did you mean '{nearest}'?" : $"Known are {List(known)}.";
    }

    /// <summary>Levenshtein's, without regard to case.</summary>
    private static int EditDistance(string one, string other)
    {
        int[] costs = [.. Enumerable.Range(0, other.Length + 1)];
        foreach (char letter in one)
        {
            int diagonal = costs[0]++;
            for (int j = 1; j < costs.Length; j++)
            {
                bool same = char.ToUpperInvariant(letter) == char.ToUpperInvariant(other[j - 1]);
                int replacing = diagonal + (same ? 0 : 1);
                diagonal = costs[j];
                costs[j] = Math.Min(replacing, Math.Min(costs[j], costs[j - 1]) + 1);
            }
        }
        return costs[^1];
    }
}
