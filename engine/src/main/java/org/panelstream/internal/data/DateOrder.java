package org.panelstream.internal.data;

/** Whether the day or the month comes first in a date such as 03/04/2020. */
public enum DateOrder {
  DMY,
  MDY
}
