/* The HTML page on either side of its data. html/embed.py makes both at build time. */
#ifndef VIEW_HTML_SHELL_H
#define VIEW_HTML_SHELL_H

/* Each ends with a NUL. */
extern const unsigned char html_before_document[], html_after_document[];

#endif
