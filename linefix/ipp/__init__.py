"""A client for network printers (IPP, RFC 8010 and 8011). It knows no document format and no job."""
