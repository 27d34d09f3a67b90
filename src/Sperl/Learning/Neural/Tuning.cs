namespace Sperl;

/// <summary>The constants of the network learner, by the part that uses them. All were set by trial.</summary>
internal static class Tuning
{
    /// <summary><see cref="SharedLearner{TAction, TPolicy}"/>.</summary>
    public static class Updates
    {
        // The critic learns alone for this many updates, and as many again after an initial policy has been imitated.
        public const int CriticHeadStart = 10;

        // The rate falls as 1 / √(1 + updates / this).
        public const double RateDecay = 100;

        public const int BackupInterval = 10;
        public const int MostUndone = 6;

        // The learning curve is the critic's value for this many first selves.
        public const int CurveSelves = 200;
    }

    /// <summary><see cref="Critic{TAction}"/> and its bounds.</summary>
    public static class Critics
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.004, Decay: 0.05, HasTrend: false);

        // λ. Replayed steps depart from the policy, so errors are carried less far through them.
        public const double Trace = 0.9;
        public const double ReplayTrace = 0.7;

        // Up to this many inputs, their products are inputs too.
        public const int MostFactors = 12;

        // The share of their range by which an outlook may pass the best and worst that were seen.
        public const double Margin = 0.02;

        public const int StepsPerTask = 256;
    }

    /// <summary><see cref="QuantileOutlooks{TAction}"/>.</summary>
    public static class Quantiles
    {
        // In standard deviations of a normal total. The outermost slices then have a chance of 0.6 %.
        public const int Count = 12;
        public const double SliceWidth = 0.5;

        // In standard deviations. It draws the shape of a sure total to 0.
        public const double FarthestShape = 6;

        // The shape's many noisy outputs must not crowd the mean and the variance out of the network.
        public const double ShapeImportance = 0.3;
    }

    /// <summary><see cref="SeenStatistics"/>.</summary>
    public static class Statistics
    {
        public static readonly int[] NewBasisAt = [16, 64, 256];

        public const int FinalsPerBatch = 128;

        // A final state becomes a corner if it lies this many standard deviations outside the hull.
        public const double CornerGap = 0.003;
        public const int MostCorners = 128;
    }

    /// <summary><see cref="ContinuousActor"/>.</summary>
    public static class ContinuousActions
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.002, Decay: 0.05, HasTrend: true);

        // A nudge, as a share of the actions' size.
        public const double RelativeRadius = 0.1;

        // An action of this many units has diverged.
        public const double Absurd = 1e9;

        // A bounded action responds well to logits up to this size. Others are drawn back by that share.
        public const double Responsive = 3;
        public const double Pull = 0.1;

        // One self in this many also tries the action itself, for the curvature.
        public const int CurvatureInterval = 4;
    }

    /// <summary><see cref="Curvatures"/>.</summary>
    public static class NewtonSteps
    {
        // Where a score is straight, the mean step is at most this many scales long, and the typical one that many.
        public const double LongestMeanStep = 4;
        public const double LongestTypicalStep = 30;
        public const double LongestStep = 300;

        // How many earlier samples are remembered.
        public const double Memory = 100;
    }

    /// <summary><see cref="ActionUnits"/>.</summary>
    public static class UnitSearch
    {
        public const int Episodes = 6;
        public const int ActingPeriods = 20;
        public const double Smallest = 1e-12;
        public const double Largest = 1e15;
    }

    /// <summary><see cref="FiniteActor{TAction}"/>.</summary>
    public static class FiniteActions
    {
        public static readonly RegressionStyle Style = new(StepSize: 0.005, Decay: 0.05, HasTrend: false);

        public const int TrialLimit = 8;
        public const int ActionLimit = 500;

        // The weight of a self whose best action is far ahead, beside one with a close call.
        public const double LeastWeight = 0.01;
    }

    /// <summary><see cref="SimulatedExperience{TAction}"/>.</summary>
    public static class Simulations
    {
        public const int LargestBatch = 4096;
        public const int UsualIterations = 1540;
        public const int FewestIterations = 280;

        // Over a short horizon deviations are cheap, but each self still trains a network for every action.
        public const int MostFiniteSelves = 1536;

        // The mean length of a segment whose rewards are summed for one self.
        public const int PersonalSegment = 8;

        // Under a non-linear criterion a trial is played at least this often: two halves of four antithetic repeats.
        public const int SmallestSample = 8;

        // Under any but mean-variance, the sample grows by this much in each iteration, while that many steps can pay for it.
        public const int SampleGrowth = 2;
        public const int LargestSample = 512;
        public const double MostSampleSteps = 120_000;
        public const int LargeSampleIterations = 560;

        public const int FewestSelves = 32;

        public const int RolloutsAtOnce = 1024;
        public const int LanesPerTask = 8;
        public const int TrialsPerTask = 256;

        // One thread takes larger tasks, so that the networks have batches to share out.
        public const int TrialsPerSerialTask = 1024;
    }

    /// <summary><see cref="LookAhead"/>.</summary>
    public static class Depths
    {
        public const int Deepest = 64;

        // One self in this many is played deeper.
        public const int CheckInterval = 12;

        // Until this iteration the critic is wrong anyway.
        public const int FirstCheck = 60;

        // The critic's errors last for some iterations, so blocks of them are the samples.
        public const int BlockLength = 10;
        public const int Blocks = 8;

        // Early, middle and late selves are judged apart.
        public const int Stages = 3;

        // A bias counts from this many standard errors, and from this share of the shallow differences' own size.
        public const double Significant = 5;
        public const double Material = 0.01;
    }

    /// <summary><see cref="StateLimits"/>.</summary>
    public static class Limits
    {
        // The first limits are this many times the largest state of that many periods.
        public const double Room = 30;
        public const int FirstPeriods = 4;

        // The factor for each batch that meets them.
        public const double Widening = 1.02;
    }

    /// <summary><see cref="ReplayedExperience{TAction}"/> and <see cref="EnvironmentExperience{TAction}"/>.</summary>
    public static class Replay
    {
        public const int Capacity = 400_000;
        public const int StepsPerUpdate = 2048;
        public const int SelvesPerUpdate = 512;
        public const int SegmentLength = 8;
        public const int UpdatesPerIteration = 4;
        public const double FirstFreshStepsPerUpdate = 25;
        public const int RandomSteps = 1000;
        public const int TrialsPerTask = 256;
    }

    /// <summary><see cref="ConvergenceMonitor{TAction}"/>.</summary>
    public static class Settling
    {
        public const int FirstMark = 25;
        public const int LeastUpdates = 190;

        // Actions are commonly off by about half of their last change.
        public const double WarningChange = 0.04;
        public const double WarningChangeInValue = 0.015;

        // Each of two policies is played for this share of the steps so far.
        public const double Share = 0.005;
    }
}
