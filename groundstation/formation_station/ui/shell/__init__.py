"""The window itself: its bars, menus, docks and banners."""
