using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>What the usual English titles of a price file's columns mean. Others are recognised from their numbers.</summary>
internal static partial class Titles
{
    /// <summary>Best first. They include splits and dividends. The last two are Bloomberg's.</summary>
    private static readonly string[] AdjustedPrices = Words(
        "adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice "
            + "totreturnindexgrossdvds totreturnindexnetdvds"
    );

    // After the English words come the codes of CRSP, Compustat and Refinitiv.
    private static readonly string[] Prices =
    [
        .. AdjustedPrices,
        .. Words("close closelast closeprice closingprice last lastprice pxlast price prc lasttrade settle settlementprice"),
        .. Words("mthprc dlyprc prccm prccd priceclose trpriceclose trdprc1"),
    ];

    private static readonly string[] Returns = Words("totalreturn return returns ret mthret dlyret trt1m retx");
    private static readonly string[] Others = Words(
        "open high low volume vol change dividend dividends stocksplits capitalgains repaired pxopen pxhigh pxlow pxvolume"
    );

    /// <summary>A column of text under one of these titles names the asset of each row, even if there is only one.</summary>
    private static readonly string[] Labels = Words("ticker symbol tic asset stock security instrument code name");

    /// <summary>A vendor gives these once and for good. Tickers and names change, and pass from one company to another.</summary>
    private static readonly string[] PermanentIds = Words("permno lpermno kypermno gvkey permid figi secid dscd crspfundno");

    /// <summary>In the order in which they make good names.</summary>
    private static readonly string[] Ids =
    [
        .. Labels,
        .. Words("tsymbol ric comnam conm issuernm company companyname securityname fund fundname series"),
        .. Words("isin cusip ncusip sedol wkn valor cik permco"),
        .. PermanentIds,
    ];

    private static readonly string[] Sizes = Words("volume marketcap mktcap marketvalue sharesoutstanding netassets");
    private static readonly string[] Changes = Words("change chg pctchange changepct percentchange changepercent");

    private static readonly string[] ClosingWords = Words(
        "clos last schluss letzt clôt clot dernier cierre último ultimo chius fech slot slut zamk ostat kapan закр 收盘 收盤 終値 종가"
    );

    /// <summary>How good a column is as an asset's price, or its return: 0 is best, and −1 means that it is none.</summary>
    public static int Rank(string title, bool ofReturns) => Array.IndexOf(ofReturns ? Returns : Prices, Table.Key(title));

    /// <summary>Whether it names a fact about an asset, and not an asset.</summary>
    public static bool IsField(string title, bool ofReturns) =>
        Rank(title, false) >= 0 || Rank(title, ofReturns) >= 0 || IsOther(title);

    public static bool IsOther(string title) => Others.Contains(Table.Key(title));

    public static bool IsSize(string title) => Sizes.Any(Table.Key(title).Contains);

    public static bool IsChange(string title) => Changes.Contains(Table.Key(title));

    public static bool IsQuote(string title) => Table.Key(title).Replace("price", "") is "bid" or "ask" or "offer";

    /// <summary>In one of the commoner languages. It only tells a close from an open, once the numbers have shown bars.</summary>
    public static bool MentionsClose(string title) =>
        Rank(title, ofReturns: false) >= 0 || ClosingWords.Any(Table.Key(title).Contains);

    public static bool IsAdjusted(string title) => AdjustedPrices.Contains(Table.Key(title));

    /// <summary>Like <see cref="Rank"/>, for a column that says which asset a row is about.</summary>
    public static int IdRank(string title) =>
        Array.IndexOf(Ids, Table.Key(title)) is >= 0 and var rank ? rank
        : EndsInId(title) ? Ids.Length
        : -1;

    public static bool IsLabel(string title) => Labels.Contains(Table.Key(title));

    public static bool IsPermanentId(string title) => PermanentIds.Contains(Table.Key(title));

    /// <summary>Such as id, fund_id or SecurityId, but not bid.</summary>
    public static bool EndsInId(string title) => IdWord().IsMatch(title);

    /// <summary>Whether it names the riskless return. RF is also the ticker of a bank.</summary>
    public static bool MayBeRate(string title) => RateWord().IsMatch(Table.Key(title));

    /// <summary>Such as Mkt-RF or "excess return", or one of Fama and French's long-short factors.</summary>
    public static bool MentionsExcess(string title) => ExcessWord().IsMatch(title);

    /// <summary>Whether two spellings differ only in case, spacing and punctuation.</summary>
    public static bool AreSame(string one, string other) =>
        Table.Key(one) is { Length: > 0 } key ? key == Table.Key(other) : one != "" && one == other;

    /// <summary>Close for Close.1, Close...3 or Close_y, as pandas and R tell repeated titles apart.</summary>
    public static string WithoutCounter(string title) => Counter().Replace(title, "");

    /// <summary>Whether it could be a stock symbol, such as SPY, BRK.B or ^GSPC.</summary>
    public static bool LooksLikeSymbol(string title) => Symbol().IsMatch(title) && !IsQuote(title);

    public static bool MentionsReturns(string title) =>
        ReturnWord().IsMatch(title) && !title.Contains("index", StringComparison.OrdinalIgnoreCase);

    private static string[] Words(string list) => list.Split(' ');

    [GeneratedRegex(@"(?:^|[-_. ])(?i:id|identifier)$|[a-z]I[Dd]$")]
    private static partial Regex IdWord();

    [GeneratedRegex("^(?:rf|rfree|riskfree|riskless)(?:rate|return|ret)?$")]
    private static partial Regex RateWord();

    [GeneratedRegex(
        @"excess|\w\s*[-−–_.]\s*rf(?:ree)?\b|(?:mkt|rm|minus|less)[ _]?rf\b"
            + "|(?<![a-z])(?:exret|xret|xs)(?![a-z])|^(?:smb|hml|umd|wml)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex ExcessWord();

    [GeneratedRegex(@"(?<=\p{L})(?:\.+[0-9]+|_[xy])$")]
    private static partial Regex Counter();

    [GeneratedRegex(@"^\^?[A-Z0-9]{1,5}(?:[-.=][A-Z]{1,3})?$")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"(?<![a-z])(?:returns?|ret|rf|yields?)(?![a-z])|%", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ReturnWord();
}
