package dev.fieldgate.budget;

import io.vertx.core.Future;

/** Where the buckets are kept. */
interface Buckets {
    /**
     * A bucket after an attempt to take from it.
     *
     * @param waitMillis until the points that were asked for are there; 0 if they were taken
     */
    record Balance(boolean taken, long remaining, long waitMillis) {}

    /** Takes all the points or none, in one atomic step. {@code points} is at most what the bucket holds. */
    Future<Balance> take(String bucket, Budget budget, long points);

    void giveBack(String bucket, Budget budget, long points);
}
