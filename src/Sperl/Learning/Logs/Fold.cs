namespace Sperl;

/// <summary>
/// The episodes that one sweep may not learn from. A log is dealt into 20 groups, and each of four folds holds five of them out.
/// </summary>
internal readonly record struct Fold(int Index)
{
    // Each fold costs a sweep, and its policy is chosen by three quarters of the log. Each group gives one estimate of the
    // value, and with twenty the interval is only 7 % wider than if the variance were known.
    public const int Count = 4;
    public const int GroupsPerFold = 5;
    public const int Groups = Count * GroupsPerFold;
    public const int GroupsLearnedFrom = Groups - GroupsPerFold;

    /// <summary>With fewer episodes from time 0, none is held out. It is two for each group.</summary>
    public const int FewestEpisodes = 2 * Groups;

    /// <summary>Holds nothing out.</summary>
    public static Fold None => new(-1);

    public int HeldOutGroups => Index < 0 ? 0 : GroupsPerFold;

    /// <summary>A random group for each episode. Those that begin at one time are spread evenly.</summary>
    public static int[] Deal(int[] startTimes, int seed)
    {
        int[] shuffled = [.. Enumerable.Range(0, startTimes.Length)];
        new SeededRandom(seed).Shuffle(shuffled);
        int[] groups = new int[startTimes.Length];
        int dealt = 0;
        foreach (int episode in shuffled.OrderBy(episode => startTimes[episode]))
            groups[episode] = dealt++ % Groups;
        return groups;
    }

    public bool LearnsFrom(int group) => group / GroupsPerFold != Index;

    /// <summary>The position of a held-out group among those of this fold.</summary>
    public static int PositionOf(int group) => group % GroupsPerFold;
}
