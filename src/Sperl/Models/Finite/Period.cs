namespace Sperl;

/// <summary>The states that exist at one time, in ascending order, and the menu that each offers.</summary>
internal sealed class Period
{
    // By judgement: small enough that a block's action values stay in the first-level cache, and that threads finish together.
    private const int StatesPerBlock = 32;
    private const int OutcomesPerBlock = 30_000;

    public Period(int[] states, int[] menus, TransitionTable table)
    {
        States = states;
        Menus = menus;
        var blocks = new List<Block>();
        for (int from = 0; from < menus.Length; from += blocks[^1].States)
        {
            int firstRow = table.MenuStart[menus[from]];
            int to = from + 1;
            while (
                to < menus.Length
                && menus[to] == menus[to - 1] + 1
                && to - from < StatesPerBlock
                && table.RowStart[table.MenuStart[menus[to]]] - table.RowStart[firstRow] < OutcomesPerBlock
            )
            {
                to++;
            }
            int endRow = table.MenuStart[menus[to - 1] + 1];
            blocks.Add(new Block(from, to - from, menus[from], firstRow, endRow - firstRow));
            WidestBlock = Math.Max(WidestBlock, endRow - firstRow);
            Rows += endRow - firstRow;
            Outcomes += table.RowStart[endRow] - table.RowStart[firstRow];
        }
        Blocks = [.. blocks];
    }

    public int[] States { get; }

    /// <summary>Empty at the horizon, and in a split model.</summary>
    public int[] Menus { get; }

    public Block[] Blocks { get; }

    /// <summary>The most rows in a block.</summary>
    public int WidestBlock { get; }

    public long Rows { get; }

    public long Outcomes { get; }

    /// <summary>Where a state stands in <see cref="States"/>; negative if it does not exist now.</summary>
    public int PositionOf(int state) =>
        (uint)state < (uint)States.Length && States[state] == state ? state : Array.BinarySearch(States, state);
}

/// <summary>Neighbouring states of a period whose rows are neighbours in the table too: the unit of work of a sweep.</summary>
internal readonly record struct Block(int Position, int States, int FirstMenu, int FirstRow, int Rows);
