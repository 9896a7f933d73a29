/**
 * Ed25519 keys that live outside the process: in an ssh-agent or a PKCS #11 token. Uses {@code
 * crypto}.
 */
@NullMarked
package dev.onlooker.witness.vault;

import org.jspecify.annotations.NullMarked;
