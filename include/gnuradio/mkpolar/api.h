// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_MKPOLAR_API_H
#define INCLUDED_MKPOLAR_API_H

#include <gnuradio/attributes.h>

#ifdef gnuradio_mkpolar_EXPORTS
#define MKPOLAR_API __GR_ATTR_EXPORT
#else
#define MKPOLAR_API __GR_ATTR_IMPORT
#endif

#endif
