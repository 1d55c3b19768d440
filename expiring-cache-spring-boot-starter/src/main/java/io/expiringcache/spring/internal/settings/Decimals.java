package io.expiringcache.spring.internal.settings;

/** The number before a unit, as in 0.125GB or 1.5k. */
final class Decimals {
  /** One group of a regular expression. */
  static final String NUMBER = "(\\d{1,30}(?:\\.\\d{1,30})?|\\.\\d{1,30})";

  private Decimals() {}

  /** 1.500 is one and a half to some readers, and fifteen hundred to others. */
  static boolean isAmbiguous(String number) {
    return number.matches("[1-9]\\d{0,2}\\.\\d{3}");
  }

  /** For a number before a unit that is small enough for people to write thousands of it. */
  static void refuseIfAmbiguous(String number, RawProperty written) {
    if (isAmbiguous(number)) {
      String text = written.text();
      throw written.refuse(
          "the dot may separate thousands or begin a fraction",
          "Write %s or %s, whichever you mean."
              .formatted(text.replace(".", ""), text.replace(number, number + "0")));
    }
  }
}
