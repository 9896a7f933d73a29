/**
 * Keys and signatures, on the fastest engine that loads. The only package that uses BouncyCastle or
 * Corretto.
 */
@NullMarked
package dev.onlooker.witness.crypto;

import org.jspecify.annotations.NullMarked;
