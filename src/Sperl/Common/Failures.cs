namespace Sperl;

/// <summary>Sorts the exceptions of a user's code, which may be of any type.</summary>
internal static class Failures
{
    /// <summary>Whether work may go on without the call that failed. It may not after cancellation, or without memory.</summary>
    public static bool IsRecoverable(this Exception failure) =>
        failure is not (OutOfMemoryException or OperationCanceledException);
}
