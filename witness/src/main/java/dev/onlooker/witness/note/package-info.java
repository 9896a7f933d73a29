/**
 * C2SP signed notes, checkpoints, verifier keys and cosignatures. Uses {@code wire}, {@code merkle}
 * and {@code crypto}.
 */
@NullMarked
package dev.onlooker.witness.note;

import org.jspecify.annotations.NullMarked;
