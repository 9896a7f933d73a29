/**
 * Checks an AGTP receipt or an audit trail for an auditor, alone and against a witnessed head.
 * Start with {@link dev.onlooker.monitor.verify.ReceiptVerifier} or {@link
 * dev.onlooker.monitor.verify.TrailVerifier}. Its calls block, so keep them off an event loop. Uses
 * {@code source}, {@code fetch} and the trail packages.
 */
@NullMarked
package dev.onlooker.monitor.verify;

import org.jspecify.annotations.NullMarked;
