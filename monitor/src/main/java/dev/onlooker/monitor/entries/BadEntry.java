package dev.onlooker.monitor.entries;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import java.util.Optional;

/**
 * Entries that a log served twice or more in a form that is not under its head. That is seen and
 * not proven: anyone on the path could have changed them.
 *
 * @param index the first of them
 * @param count how many in a row were passed over
 * @param served the first one's bytes, or the answer that they could not be cut from
 * @param expected the leaf hash that the head has at that index, if the log would prove one
 * @param reason what is wrong, as a clause
 * @param isOfDamagedAnswer the answer that should hold it is cut short, or cannot be unpacked
 */
public record BadEntry(
    long index,
    long count,
    Bytes served,
    Optional<Hash> expected,
    String reason,
    boolean isOfDamagedAnswer) {}
