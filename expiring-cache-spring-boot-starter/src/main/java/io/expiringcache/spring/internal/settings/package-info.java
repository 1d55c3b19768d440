/**
 * The {@code expiring-cache} settings, as the rest of the starter uses them.
 *
 * <p>{@code declared} says which settings exist. {@code diagnostics} checks every name that a
 * property source lists, and {@code source} asks Boot's binder for each value. {@code
 * SettingsParser} turns what they find into the values of a {@code SettingsSnapshot}, and {@code
 * Settings} decides which snapshot a cache runs with.
 */
@NullMarked
package io.expiringcache.spring.internal.settings;

import org.jspecify.annotations.NullMarked;
