namespace Sperl;

/// <summary>
/// The paper's replay memory D: the latest episodes, in a ring of large arrays that the collector need not move. A whole episode
/// holds the paper's tuple for every t and τ. The episodes of a group stay together.
/// </summary>
internal sealed class ReplayBuffer(int pathLength, int groupSize, int groupCapacity)
{
    // A megabyte, which puts each chunk on the large object heap.
    private const int NumbersPerChunk = 1 << 17;

    private readonly int groupsPerChunk = Math.Clamp(NumbersPerChunk / groupSize / pathLength, 1, groupCapacity);
    private readonly List<double[]> chunks = [];
    private readonly HashSet<int> drawn = [];
    private long added;

    /// <summary>Adds room for one group of fresh episodes to the batch, in place of the oldest once the ring is full.</summary>
    public void Open(Batch batch)
    {
        int slot = (int)(added++ % groupCapacity);
        if (slot == chunks.Count * groupsPerChunk)
        {
            MemoryBudget.Reserve(
                1.0 * chunks.Count * NumbersPerChunk,
                "Keeping more episodes",
                "Lower ReplayCapacity or BatchSize."
            );
            chunks.Add(
                MemoryBudget.Doubles(
                    (double)groupsPerChunk * groupSize * pathLength,
                    "Keeping an episode",
                    "Shorten the horizon."
                )
            );
        }
        AddToBatch(slot, batch);
    }

    /// <summary>Adds groups from before the fresh ones, drawn without replacement by Floyd's method.</summary>
    public void Replay(int groups, int fresh, Random random, Batch batch)
    {
        int earlier = (int)Math.Min(added, groupCapacity) - fresh;
        drawn.Clear();
        for (int top = Math.Max(0, earlier - groups); top < earlier; top++)
        {
            int age = random.Next(top + 1);
            if (!drawn.Add(age))
            {
                age = top;
                drawn.Add(age);
            }
            AddToBatch((int)((added - fresh - 1 - age) % groupCapacity), batch);
        }
    }

    public void Serialise(Archive archive, bool withEpisodes)
    {
        if (!withEpisodes)
            return;
        archive.Serialise(ref added);
        archive.List(chunks, archive.Array);
    }

    private void AddToBatch(int slot, Batch batch)
    {
        for (int member = 0; member < groupSize; member++)
        {
            int place = slot % groupsPerChunk * groupSize + member;
            batch.Paths.Add(new(chunks[slot / groupsPerChunk], place * pathLength, pathLength));
        }
    }
}
