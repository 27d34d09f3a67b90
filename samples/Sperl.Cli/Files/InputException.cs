namespace Sperl.Cli;

/// <summary>Something that the user can put right. It ends the program with one line and exit status 1.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    public InputException(string file, int row, string problem)
        : this($"{file}, row {row}: {problem}") { }

    /// <summary>A value from a file, cut short enough for one line.</summary>
    public static string Quote(string value) => value.Length <= 60 ? $"'{value}'" : $"'{value[..57]}…'";

    /// <summary>The nearest known word if one is near, and otherwise the known words.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        var (nearest, distance) = known
            .Take(100_000)
            .Where(other => Math.Abs(other.Length - word.Length) <= 3 && word.Length <= 100)
            .Select(other => (other, Distance: Distance(word.ToUpperInvariant(), other.ToUpperInvariant())))
            .DefaultIfEmpty(("", int.MaxValue))
            .MinBy(pair => pair.Item2);
        return distance <= Math.Max(2, word.Length / 3) ? $"Did you mean '{nearest}'?" : $"Known are {List(known)}.";
    }

    public static string List(IEnumerable<string> names) =>
        string.Join(", ", names.Take(41).Select((name, index) => index < 40 ? name : "…"));

    private static int Distance(string one, string other)
    {
        int[] costs = [.. Enumerable.Range(0, other.Length + 1)];
        foreach (char letter in one)
        {
            int diagonal = costs[0]++;
            for (int j = 1; j < costs.Length; j++)
            {
                (diagonal, costs[j]) = (
                    costs[j],
                    Math.Min(Math.Min(costs[j], costs[j - 1]) + 1, diagonal + (letter == other[j - 1] ? 0 : 1))
                );
            }
        }
        return costs[^1];
    }
}
