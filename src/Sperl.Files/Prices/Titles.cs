using System.Text.RegularExpressions;

namespace Sperl.Files;

/// <summary>What the usual English titles of a price file's columns mean. Others are recognised from their numbers.</summary>
internal static partial class Titles
{
    /// <summary>Best first: an adjusted close includes splits and dividends.</summary>
    private static readonly string[] Prices = Words(
        "adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice "
            + "close closelast closeprice closingprice last lastprice pxlast price prc"
    );

    private static readonly string[] Returns = Words("totalreturn return returns ret");
    private static readonly string[] Others = Words(
        "open high low volume vol change dividends stocksplits capitalgains repaired"
    );
    private static readonly string[] Tickers = Words("ticker symbol tic asset stock security instrument code name permno");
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

    /// <summary>Like <see cref="Rank"/>, for the column that names each row's asset.</summary>
    public static int TickerRank(string title) => Array.IndexOf(Tickers, Table.Key(title));

    /// <summary>Whether it could be a stock symbol, such as SPY, BRK.B or ^GSPC.</summary>
    public static bool LooksLikeSymbol(string title) => Symbol().IsMatch(title) && !IsQuote(title);

    public static bool MentionsReturns(string title) =>
        ReturnWord().IsMatch(title) && !title.Contains("index", StringComparison.OrdinalIgnoreCase);

    private static string[] Words(string list) => list.Split(' ');

    [GeneratedRegex(@"^\^?[A-Z0-9]{1,5}(?:[-.=][A-Z]{1,3})?$")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"(?<![a-z])(?:returns?|ret|rf|yields?)(?![a-z])|%", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ReturnWord();
}
