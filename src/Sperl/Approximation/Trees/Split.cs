namespace Sperl;

/// <summary>A fork of a binary tree. A branch is the index of a later fork, or the complement of the index of a leaf.</summary>
/// <param name="Input">The component that is compared.</param>
/// <param name="At">The greatest value that goes below.</param>
/// <param name="Below">One branch.</param>
/// <param name="Above">The other.</param>
internal readonly record struct Split(int Input, double At, int Below, int Above)
{
    /// <summary>The leaf that holds an input. Without forks it is the only one.</summary>
    public static int LeafOf(Split[] tree, ReadOnlySpan<double> input)
    {
        int at = tree.Length == 0 ? ~0 : 0;
        while (at >= 0)
            at = input[tree[at].Input] <= tree[at].At ? tree[at].Below : tree[at].Above;
        return ~at;
    }

    /// <summary>Whether a tree that was read from a file leads every input to a leaf.</summary>
    public static bool IsSound(Split[] tree, int inputs, int leaves)
    {
        bool Leads(int from, int to) => to < 0 ? ~to < leaves : to > from && to < tree.Length;
        return leaves > 0
            && tree.Index()
                .All(fork =>
                    (uint)fork.Item.Input < inputs && Leads(fork.Index, fork.Item.Below) && Leads(fork.Index, fork.Item.Above)
                );
    }
}
