/**
 * AGTP tree heads, proofs and countersignatures in CBOR and COSE, by
 * docs/reference/agtp-profile.md. Uses {@code wire}, {@code merkle}, {@code crypto} and {@code
 * note}.
 */
@NullMarked
package dev.onlooker.witness.agtp;

import org.jspecify.annotations.NullMarked;
