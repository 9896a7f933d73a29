/** Bytes, encodings and input limits that every format shares. Uses no other Onlooker package. */
@NullMarked
package dev.onlooker.witness.wire;

import org.jspecify.annotations.NullMarked;
