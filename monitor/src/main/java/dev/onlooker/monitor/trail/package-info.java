/**
 * What every audit-trail format is made of: canonical forms, chains, signatures and tree shapes.
 * Uses no other package of this module.
 */
@NullMarked
package dev.onlooker.monitor.trail;

import org.jspecify.annotations.NullMarked;
