namespace Sperl.Files;

/// <summary>The columns that are used: the assets that the user asked for, or else all, and the riskless rate.</summary>
internal sealed class AssetChoice
{
    private readonly PriceSheet sheet;
    private readonly List<PriceLayout> layouts;
    private List<PriceColumn>? all;

    public AssetChoice(PriceSheet sheet)
    {
        this.sheet = sheet;
        var options = sheet.Options;
        layouts = sheet.Tables.ConvertAll(table => new PriceLayout(table));
        if (sheet.Source.Heading.Count == 0 || sheet.Tables is [{ Heading.TitleRows: [] }])
            sheet.Warn("found no header, and named the columns by their numbers.");
        if (options.RateColumn is { } rate)
            Rate = TakeRate(rate);

        Assets = options.Assets is { } wanted ? [.. wanted.Select(RequireAsset)] : All().FindAll(asset => !IsRate(asset));
        if (Assets.Count == 0)
            throw new InputFileException($"{sheet.Name} has no column of prices.");
        if (options is { ValueColumn: not null, Assets: not null } && layouts is [{ Listed: null, Joined: null }])
            sheet.Warn("PriceFileOptions.ValueColumn has no effect, as PriceFileOptions.Assets chose the columns.");
    }

    public List<PriceColumn> Assets { get; }

    public PriceColumn? Rate { get; }

    /// <summary>The titles of the columns with numbers that are not used.</summary>
    public IEnumerable<string> Unused()
    {
        var used = Assets.Select(asset => asset.Number).ToHashSet();
        return Columns.Where(column => !used.Contains(column.Number) && column.HasNumbers).Select(column => column.FullTitle);
    }

    private IEnumerable<PriceColumn> Columns => layouts.SelectMany(layout => layout.Columns);

    private IEnumerable<PriceColumn> Listed => layouts.SelectMany(layout => layout.Listed ?? []);

    private bool IsRate(PriceColumn asset) => asset.Number == Rate?.Number && asset.Rows == Rate.Rows;

    /// <summary>A column of its own is set aside before the layout is recognised. A long table may list it as an asset.</summary>
    private PriceColumn TakeRate(string name)
    {
        if (ColumnSearch.One(ColumnSearch.ByAnyTitle(Columns, name), name) is not { } column)
            return Find(name) ?? throw Unknown("column", name, Columns.Select(other => other.FullTitle));
        layouts.ForEach(layout => layout.Columns.Remove(column));
        return column;
    }

    private PriceColumn RequireAsset(string name)
    {
        var asset = Find(name);
        if (Rate is not null && (asset is null ? Titles.AreSame(name, sheet.Options.RateColumn!) : IsRate(asset)))
            throw new InputFileException($"{sheet.Name}: {Wording.Quote(name)} cannot be both the riskless rate and an asset.");
        if (asset is not null)
            return asset;
        var known = layouts is [var only] ? only.Listed ?? only.Joined : All();
        throw Unknown("asset", name, known?.Select(other => other.Asset) ?? Columns.Select(column => column.FullTitle));
    }

    private PriceColumn? Find(string name)
    {
        var listed = Listed.ToList();
        PriceColumn? One(List<PriceColumn> found) => ColumnSearch.One(found, name);
        var asset = One(ColumnSearch.ByName(listed, name))
            ?? One(listed.FindAll(other => other.Aliases.Contains(name, StringComparer.OrdinalIgnoreCase)));

        // A column of a long table mixes its assets.
        if (asset is not null || listed.Count(other => other.Rows is not null) > layouts.Count)
            return asset;

        var titled = ColumnSearch.ByName(Columns, name);
        if (titled.Count > 1 && layouts is [{ Listed: null }])
        {
            sheet.Warn($"{Wording.Quote(name)} may be {ColumnSearch.Alternatives(titled)}. The first was used.");
            return titled[0];
        }
        return One(titled)
            ?? One(ColumnSearch.ByName(layouts is [var only] ? only.Joined ?? [] : All(), name))
            ?? One(ColumnSearch.ByStackedTitle(Columns, name));
    }

    private List<PriceColumn> All() => all ??= layouts is [var only] ? only.Assets() : AssetsSideBySide();

    private List<PriceColumn> AssetsSideBySide()
    {
        var assets = layouts.Where(layout => layout.Columns.Count > 0).SelectMany(layout => layout.Assets()).ToList();
        var facts = assets.FindAll(asset => Titles.IsOther(asset.Asset) && !Titles.LooksLikeSymbol(asset.Asset));
        if (facts.Count < assets.Count)
        {
            assets.RemoveAll(facts.Contains);
            facts.ForEach(fact => sheet.Warn($"left out {Wording.Quote(fact.FullTitle)}, which is no price."));
        }

        bool LacksName(PriceColumn asset) =>
            asset.Table.Heading.Title(asset.Column) is null or ""
            || Titles.IsField(asset.Asset, sheet.Options.HoldsReturns)
            || assets.Count(other => other.Asset == asset.Asset) > 1;
        bool IsAlone(PriceColumn asset) => assets.Count(other => other.Table == asset.Table) == 1;

        // A table's caption is the first text above it that the other tables do not have too.
        static IEnumerable<string> TextAbove(PriceTable table) => table.Heading.All.SelectMany(row => row.Cells).Distinct();
        var tablesByText = sheet.Tables.SelectMany(TextAbove).CountBy(text => text).ToDictionary();
        bool IsCaption(string text) =>
            tablesByText[text] == 1
            && !NumberReader.IsMissing(text)
            && !DateReader.LooksLikeDate(text, titled: false)
            && !Titles.IsField(Titles.WithoutCounter(text), sheet.Options.HoldsReturns)
            && !DateColumns.IsTitle(Titles.WithoutCounter(text));
        return assets.ConvertAll(asset =>
            LacksName(asset) && IsAlone(asset) && TextAbove(asset.Table).FirstOrDefault(IsCaption) is { } caption
                ? asset with
                {
                    Asset = caption,
                }
                : asset
        );
    }

    private InputFileException Unknown(string kind, string name, IEnumerable<string> known) =>
        new($"{sheet.Name} has no {kind} {Wording.Quote(name)}. It has {Wording.List(known)}.");
}
