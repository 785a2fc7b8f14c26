"""The six kinds of component and the records they exchange. Import them from `baranov`."""
